//! The subcommands, one in each file.

mod cancel;
mod compute;
mod convert;
mod coordinator;
mod demo;
mod eval;
mod explore;
mod export;
mod fetch;
mod plan;
mod radii;
mod retry;
mod roots;
mod shape;
mod status;
mod submit;
mod verify;
mod worker;

use crate::service::block_on;

#[derive(clap::Subcommand)]
pub enum Command {
    Compute(compute::Compute),
    Plan(plan::Plan),
    Verify(verify::Verify),
    Shape(shape::Shape),
    Eval(eval::Eval),
    Convert(convert::Convert),
    Export(export::Export),
    Radii(radii::Radii),
    Roots(roots::Roots),
    Explore(explore::Explore),
    Coordinator(coordinator::Coordinator),
    Worker(worker::Worker),
    Submit(submit::Submit),
    Status(status::Status),
    Fetch(fetch::Fetch),
    Cancel(cancel::Cancel),
    Retry(retry::Retry),
    Demo(demo::Demo),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Compute(command) => command.run(),
            Self::Plan(command) => command.run(),
            Self::Verify(command) => command.run(),
            Self::Shape(command) => command.run(),
            Self::Eval(command) => command.run(),
            Self::Convert(command) => command.run(),
            Self::Export(command) => command.run(),
            Self::Radii(command) => command.run(),
            Self::Roots(command) => command.run(),
            Self::Explore(command) => block_on(command.run()),
            Self::Coordinator(command) => block_on(command.run()),
            Self::Worker(command) => block_on(command.run()),
            Self::Submit(command) => block_on(command.run()),
            Self::Status(command) => block_on(command.run()),
            Self::Fetch(command) => block_on(command.run()),
            Self::Cancel(command) => block_on(command.run()),
            Self::Retry(command) => block_on(command.run()),
            Self::Demo(command) => block_on(command.run()),
        }
    }
}
