//! A drop-in `spark-submit` that sizes executors for the cluster.
//!
//! The program is the product, and [`run`] is this library's whole surface.
//! docs/architecture.md is the map.

mod account;
mod checkup;
mod cli;
mod commands;
mod event_log;
mod exit;
mod gather;
mod html;
mod interview;
mod job;
mod launch;
mod learn;
mod limits;
mod log_dirs;
mod manual;
mod note;
mod notebook;
mod plan;
mod process;
mod profile;
mod report;
mod resize;
mod size_options;
mod sizing;
mod spark;
mod systems;
mod terminal;
#[cfg(any(test, fuzzing))]
pub mod testing;
mod text;
mod tune;
mod units;

use std::ffi::CStr;

/// Runs sparksize on a whole `argv`, with the program's name first, and on `NAME=value` entries.
///
/// A launch replaces the process. Anything else returns its exit code.
pub fn run(argv: &[&CStr], environment: &[&'static CStr]) -> u8 {
    let process = process::Process::capture(argv, environment);
    cli::dispatch(&process).unwrap_or_else(|error| {
        let mut page = report::Page::new(&process, &std::io::stderr());
        page.error(&format!("{error:#}"));
        terminal::tell(&page.finish());
        exit::code_of(&error)
    })
}
