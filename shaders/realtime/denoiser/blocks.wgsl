// What is too noisy in one pixel is summed over a block of pixels.

// The side of a block.
const TRIQMC_DETAIL_BLOCK = 4;

fn triqmc_detail_is_block(block: vec2<i32>) -> bool {
    return triqmc_detail_is_on_screen(TRIQMC_DETAIL_BLOCK * block);
}

// The texel of the nearest block on the screen. A block's signals are side by side.
fn triqmc_detail_block_texel(signal: i32, block: vec2<i32>) -> vec2<i32> {
    let nearest = clamp(block, vec2(0), (vec2<i32>(triqmc_detail_size()) - 1) >> vec2(2u));
    return vec2(TRIQMC_DETAIL_SIGNALS * nearest.x + signal, nearest.y);
}

