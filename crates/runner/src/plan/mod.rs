//! From a config to the list of its runs, each with the key under which it is stored.

mod identity;
mod provenance;
mod runs;
mod shard;

pub(crate) use identity::data_digests;
pub(crate) use provenance::default_jobs;
pub(crate) use runs::{Plan, Survey};
pub(crate) use shard::Shard;
