//! The real-time pass against closed forms, and the `frames` command.

mod bounces;
mod change;
#[cfg(feature = "cli")]
mod command;
#[cfg(all(feature = "cli", target_os = "linux"))]
#[path = "../common/driver.rs"]
mod driver;
mod filter;
mod interface;
#[path = "../common/lambert.rs"]
mod lambert;
mod released;
mod room;
mod sampling;
mod stage;
