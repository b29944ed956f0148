//! The native half of the Python package: `monobench._native`.
#![cfg(feature = "extension")]

mod arrays;
mod callback;
mod method;
mod oracle;
mod problem;
mod sweep;

#[pyo3::pymodule(name = "_native")]
mod native {
    #[pymodule_export]
    use crate::callback::Unsupported;
    #[pymodule_export]
    use crate::oracle::PythonOracle;
    #[pymodule_export]
    use crate::sweep::{ConfigError, check, is_builtin, load, main, merge, run, takes_array};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
