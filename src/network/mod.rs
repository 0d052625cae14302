//! The subcommands that use the network, one in each file, and what they share.
//!
//! Their libraries are most of the program's compile time, so the feature `network` can leave them out.

mod cancel;
mod client;
mod coordinator;
mod demo;
mod diagram;
mod explore;
mod fetch;
mod page;
mod remove;
mod retry;
mod seconds;
mod service;
mod status;
mod status_view;
mod submit;
mod worker;

use service::block_on;

#[derive(clap::Subcommand)]
pub enum Command {
    Diagram(diagram::Diagram),
    Explore(explore::Explore),
    Coordinator(coordinator::Coordinator),
    Worker(worker::Worker),
    Submit(submit::Submit),
    Status(status::Status),
    Fetch(fetch::Fetch),
    Cancel(cancel::Cancel),
    Retry(retry::Retry),
    Remove(remove::Remove),
    Demo(demo::Demo),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Diagram(command) => command.run(),
            Self::Explore(command) => command.run(),
            Self::Coordinator(command) => block_on(command.run()),
            Self::Worker(command) => block_on(command.run()),
            Self::Submit(command) => block_on(command.run()),
            Self::Status(command) => block_on(command.run()),
            Self::Fetch(command) => block_on(command.run()),
            Self::Cancel(command) => block_on(command.run()),
            Self::Retry(command) => block_on(command.run()),
            Self::Remove(command) => block_on(command.run()),
            Self::Demo(command) => block_on(command.run()),
        }
    }
}
