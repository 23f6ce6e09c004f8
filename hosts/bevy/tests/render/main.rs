//! Scenes that are rendered with no window, against closed forms, `triqmc render`, and Bevy on its own.

mod cameras;
mod casters;
mod floor;
#[path = "../../../../tests/common/lambert.rs"]
mod lambert;
mod materials;
mod rooms;
mod stage;
