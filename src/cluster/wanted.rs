//! For a command that works on this machine unless it is told to use a cluster.

use anyhow::Result;
use circum_library::Context;
use circum_library::cluster::Client;
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use super::connection::Connection;

/// `CIRCUM_COORDINATOR` alone is not enough, since it may be set for other commands.
pub struct IfWanted(Option<Connection>);

impl IfWanted {
    pub fn client(self, context: &Context) -> Result<Option<Client>> {
        self.0.map(|it| Client::new(&it.options(), context)).transpose()
    }
}

impl Args for IfWanted {
    fn augment_args(command: Command) -> Command {
        let flag = Arg::new("cluster").long("cluster").action(ArgAction::SetTrue);
        Connection::augment_args(
            command.arg(flag.help("Have a cluster do the computing. --coordinator implies it")),
        )
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for IfWanted {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let is_wanted = matches.get_flag("cluster")
            || matches.value_source("coordinator") == Some(ValueSource::CommandLine);
        is_wanted.then(|| Connection::from_arg_matches(matches)).transpose().map(Self)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|it| *self = it)
    }
}
