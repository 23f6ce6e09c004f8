// Builds a module with Vite, and serves it to a Chromium with software WebGPU.
import { writeFileSync } from "node:fs";
import puppeteer from "puppeteer-core";
import { build, preview } from "vite";

const FLAGS = `--no-proxy-server --disable-background-networking --disable-gpu-watchdog --enable-unsafe-webgpu
  --use-webgpu-adapter=swiftshader --enable-features=Vulkan --use-vulkan=swiftshader --use-angle=swiftshader`.split(/\s+/);

/** @param {string} module whose exports become the page's `cases` */
export async function launch(module) {
  writeFileSync("index.html", `<link rel="icon" href="data:,"><script type="module">import * as all from "/${module}"; window.cases = all;</script>`);
  await build({ logLevel: "error", build: { minify: false } });
  const server = await preview({ logLevel: "error", preview: { host: "127.0.0.1", port: 0 } });
  const args = process.getuid?.() === 0 ? [...FLAGS, "--no-sandbox"] : FLAGS;
  const browser = await puppeteer.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium", args, pipe: true, protocolTimeout: 900e3 });
  const session = await browser.target().createCDPSession();
  const gpuSeconds = async () => (await session.send("SystemInfo.getProcessInfo")).processInfo.find(({ type }) => type === "GPU").cpuTime;
  return {
    /** A new tab, in which `gpuSeconds()` gives the processor time of the GPU process. */
    async open() {
      const page = await browser.newPage();
      page.on("console", (message) => message.type() === "log" || console.error(message.text()));
      await page.exposeFunction("gpuSeconds", gpuSeconds);
      await page.goto(server.resolvedUrls.local[0], { timeout: 0 });
      return page;
    },
    close: () => Promise.all([browser.close(), server.close()]),
  };
}
