// A Vulkan driver that passes every call on to lavapipe, but fails as hardware does. It is told how
// at compile time:
//   LOST_AFTER    the dispatches after which the device is lost
//   LARGEST_SIDE  the longest side of a texture
//   MOST_TEXELS   the largest texture for which there is memory
#include <dlfcn.h>
#include <stdint.h>
#include <string.h>

// As much of Vulkan's declarations as is needed, so that its headers are not.
enum { OUT_OF_DEVICE_MEMORY = -2, DEVICE_LOST = -4 };

typedef struct {
    uint32_t versions_and_ids[5];
    char name[256];
    uint8_t cache_id[16];
    _Alignas(uint64_t) uint32_t longest_1d;
    uint32_t longest_2d;
} Properties;

typedef struct {
    uint32_t type;
    void *next;
    Properties properties;
} Properties2;

typedef struct {
    uint32_t type;
    void *next;
    uint32_t flags, image_type, format, width, height;
} ImageInfo;

typedef void *Lookup(void *handle, const char *name);

static struct {
    Lookup *vkGetDeviceProcAddr;
    void (*vkGetPhysicalDeviceProperties)(void *, Properties *);
    void (*vkGetPhysicalDeviceProperties2)(void *, Properties2 *);
    int (*vkCreateImage)(void *, const ImageInfo *, void *, void *);
    void (*vkCmdDispatch)(void *, uint32_t, uint32_t, uint32_t);
    int (*vkWaitSemaphores)(void *, void *, uint64_t);
} real;

static _Atomic uint32_t dispatches;

static void limit(Properties *properties) {
    if (properties->longest_2d > LARGEST_SIDE) properties->longest_2d = LARGEST_SIDE;
}

static void vkGetPhysicalDeviceProperties(void *adapter, Properties *out) {
    real.vkGetPhysicalDeviceProperties(adapter, out);
    limit(out);
}

static void vkGetPhysicalDeviceProperties2(void *adapter, Properties2 *out) {
    real.vkGetPhysicalDeviceProperties2(adapter, out);
    limit(&out->properties);
}

static int vkCreateImage(void *device, const ImageInfo *info, void *allocator, void *out) {
    if ((uint64_t)info->width * info->height > MOST_TEXELS) return OUT_OF_DEVICE_MEMORY;
    return real.vkCreateImage(device, info, allocator, out);
}

static void vkCmdDispatch(void *commands, uint32_t x, uint32_t y, uint32_t z) {
    dispatches++;
    real.vkCmdDispatch(commands, x, y, z);
}

static int vkWaitSemaphores(void *device, void *info, uint64_t timeout) {
    int result = real.vkWaitSemaphores(device, info, timeout);
    return dispatches > LOST_AFTER ? DEVICE_LOST : result;
}

static Lookup vkGetDeviceProcAddr;

static void *intercept(const char *name, void *found) {
#define INTERCEPT(function) \
    if (found && strcmp(name, #function) == 0) return real.function = found, function;
    INTERCEPT(vkGetDeviceProcAddr)
    INTERCEPT(vkGetPhysicalDeviceProperties)
    INTERCEPT(vkGetPhysicalDeviceProperties2)
    INTERCEPT(vkCreateImage)
    INTERCEPT(vkCmdDispatch)
    INTERCEPT(vkWaitSemaphores)
    return found;
}

static void *vkGetDeviceProcAddr(void *device, const char *name) {
    return intercept(name, real.vkGetDeviceProcAddr(device, name));
}

static void *lavapipe(const char *symbol) {
    return dlsym(dlopen("libvulkan_lvp.so", RTLD_LAZY), symbol);
}

void *vk_icdGetInstanceProcAddr(void *instance, const char *name) {
    Lookup *lookup = lavapipe(__func__);
    return intercept(name, lookup(instance, name));
}

int vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *version) {
    int (*negotiate)(uint32_t *) = lavapipe(__func__);
    return negotiate(version);
}
