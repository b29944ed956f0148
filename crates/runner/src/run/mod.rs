//! Runs the runs of a plan, and stores each as it ends.

mod budget;
mod clock;
mod defect;
mod driver;
mod flaws;
mod gauge;
mod history;
mod instances;
mod judge;
mod meter;
mod pictures;
mod plots;
mod points;
mod prepared;
mod queue;
mod reference;
mod scheduler;
mod solution;
mod state;
mod stop;
mod stopwatch;
mod task;
mod tracer;
mod trails;
mod vetting;
mod worker;
mod yardstick;

pub(crate) use defect::has_residual;
pub(crate) use gauge::{Gauge, Reading};
pub(crate) use instances::Instances;
pub(crate) use points::{solution, start};
pub(crate) use scheduler::{Occasion, execute};
pub(crate) use solution::Solution;
pub(crate) use task::Task;
pub use worker::{RunName, Worker};
