//! The file that says which job an unfinished directory is for.

use std::path::Path;

use circum_engine::{Catalog, Job};
use serde::Serialize;

use crate::sealed::{self, Sealed};
use crate::{Damage, Error, disk};

pub const JOB_FILE: &str = "job.json";

#[derive(Serialize)]
pub struct Checkpoint<'a>(pub &'a Job);

impl Sealed for Checkpoint<'_> {
    const FORMAT: &'static str = "circum-checkpoint";

    /// Version 3 adds the plan's name and the cut, without which blocks would be misread.
    const VERSION: u32 = 3;
}

pub fn unfinished_job(directory: &Path, catalog: Catalog) -> Result<Option<Job>, Error> {
    let path = directory.join(JOB_FILE);
    let decode =
        |bytes: Vec<u8>| catalog.job(&sealed::open::<Checkpoint>(&bytes)?).map_err(Damage::invalid);
    disk::read_if_present(&path)?.map(decode).transpose().map_err(|damage| damage.at(&path))
}
