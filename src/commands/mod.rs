//! The subcommands, one in each file.

mod compute;
mod eval;
mod export;
mod shape;
mod verify;

#[derive(clap::Subcommand)]
pub enum Command {
    Compute(compute::Compute),
    Verify(verify::Verify),
    Shape(shape::Shape),
    Eval(eval::Eval),
    Export(export::Export),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Compute(command) => command.run(),
            Self::Verify(command) => command.run(),
            Self::Shape(command) => command.run(),
            Self::Eval(command) => command.run(),
            Self::Export(command) => command.run(),
        }
    }
}
