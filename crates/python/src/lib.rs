//! The native half of the Python package: `monobench._native`.
#![cfg(feature = "extension")]

mod arrays;
mod callback;
mod coupling;
mod declared;
mod export;
mod family;
mod interruption;
mod keywords;
mod listener;
mod loan;
mod method;
mod oracle;
mod outcome;
mod problem;
mod sweep;
mod worker;

#[pyo3::pymodule(name = "_native")]
mod native {
    #[pymodule_export]
    use crate::declared::clash_of_call;
    #[pymodule_export]
    use crate::export::{export_figure, export_table};
    #[pymodule_export]
    use crate::interruption::{Unsupported, stop_all};
    #[pymodule_export]
    use crate::oracle::PythonOracle;
    #[pymodule_export]
    use crate::sweep::{
        ConfigError, check, is_builtin, load, main, merge, methods, run, takes_array,
    };
    #[pymodule_export]
    use crate::worker::Worker;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
