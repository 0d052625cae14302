//! The subcommands that need only this machine, one in each file.

mod compute;
mod convert;
mod eliminate;
mod eval;
mod export;
mod plan;
mod radii;
mod roots;
mod shape;
mod solve;
mod verify;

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
    Solve(solve::Solve),
    Eliminate(eliminate::Eliminate),
    #[cfg(feature = "network")]
    #[command(flatten)]
    Network(Box<crate::network::Command>),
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
            Self::Solve(command) => command.run(),
            Self::Eliminate(command) => command.run(),
            #[cfg(feature = "network")]
            Self::Network(command) => command.run(),
        }
    }
}
