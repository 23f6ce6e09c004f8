//! Both renderers against closed forms and each other, and the `render` and `verify` commands.

mod agreement;
mod closed_forms;
mod command;
#[path = "../common/lambert.rs"]
mod lambert;
mod noise;
mod robustness;
mod solids;
mod stage;
