// One storage buffer for the light table and the copies of maps.

export const RECORD_BYTES = 16;
export const RAISE_THE_LIMITS = ": raise maxBufferSize and maxStorageBufferBindingSize in the renderer's requiredLimits";

/**
 * The most records in a storage buffer.
 * @param {GPUDevice} device
 */
export function storageLimit({ limits }) {
  return Math.floor(Math.min(limits.maxBufferSize, limits.maxStorageBufferBindingSize) / RECORD_BYTES);
}

/**
 * @param {GPUDevice} device
 * @param {number} records
 */
export function createStorage(device, records) {
  const { STORAGE, COPY_SRC, COPY_DST } = GPUBufferUsage;
  return device.createBuffer({ label: "triqmc", size: RECORD_BYTES * records, usage: STORAGE | COPY_SRC | COPY_DST });
}

/** A stretch of the pool, in records. Its `start` changes whenever the pool's `buffer` does. */
export class Block {
  start = 0;
  length = 0;
}

export class Pool {
  #device;
  /** @type {Set<Block>} */
  #blocks = new Set();
  #end = 0;

  /** @param {GPUDevice} device */
  constructor(device) {
    this.#device = device;
    this.buffer = createStorage(device, 1);
  }

  /**
   * Gives a block room for this many records. Throws a `RangeError` if the device has none.
   * @param {Block} block
   * @param {number} length
   * @returns {boolean} whether it needed new room, and so lost what it held
   */
  reserve(block, length) {
    if (length <= block.length) return false;
    // What has grown once will grow again.
    const room = block.length > 0 ? Math.ceil(1.5 * length) : length;
    this.free(block);
    if (RECORD_BYTES * (this.#end + room) > this.buffer.size) this.#repack(room);
    this.#blocks.add(Object.assign(block, { start: this.#end, length: room }));
    this.#end += room;
    return true;
  }

  /** @param {Block} block */
  free(block) {
    this.#blocks.delete(block);
    block.length = 0;
  }

  /**
   * @param {Block} block
   * @param {Uint32Array<ArrayBuffer>} words four for each record
   * @param {number} [offset] in records
   */
  write(block, words, offset = 0) {
    this.#device.queue.writeBuffer(this.buffer, RECORD_BYTES * (block.start + offset), words);
  }

  /**
   * Moves the blocks together in a new buffer, with room for `extra` more records.
   * @param {number} extra
   */
  #repack(extra) {
    const needed = [...this.#blocks].reduce((sum, block) => sum + block.length, extra);
    const limit = storageLimit(this.#device);
    if (needed > limit) throw new RangeError(`lights and maps need ${RECORD_BYTES * needed} bytes, and the device allows ${RECORD_BYTES * limit}${RAISE_THE_LIMITS}`);
    const old = this.buffer;
    this.buffer = createStorage(this.#device, Math.min(2 * needed, limit));
    const encoder = this.#device.createCommandEncoder();
    this.#end = 0;
    for (const block of this.#blocks) {
      encoder.copyBufferToBuffer(old, RECORD_BYTES * block.start, this.buffer, RECORD_BYTES * this.#end, RECORD_BYTES * block.length);
      block.start = this.#end;
      this.#end += block.length;
    }
    this.#device.queue.submit([encoder.finish()]);
    old.destroy();
  }
}
