//! The built-in methods, one file each. All points before the first equal the start.

mod accelerated_cp;
mod aeg;
mod agraal;
mod anderson_eg;
mod apd;
mod apeg;
mod app;
mod arg;
mod arrow_hurwicz;
mod condat_vu;
mod eag;
mod eag_c;
mod eag_v;
mod eg;
mod fast_ogda;
mod fast_rfb;
mod fb;
mod fbf;
mod fbf_linesearch;
mod feg;
mod fista;
mod frb;
mod frb_linesearch;
mod graal;
mod halpern_pd;
mod line_search;
mod mirror_prox;
mod ogda;
mod pdac_linesearch;
mod pdal;
mod peag;
mod pfbf;
mod rfb;
mod seg;
mod vr_eg;

use crate::Method;

/// Every built-in method.
pub fn builtins() -> Vec<Method> {
    vec![
        eg::method(),
        ogda::method(),
        fbf::method(),
        pfbf::method(),
        frb::method(),
        rfb::method(),
        peag::method(),
        arg::method(),
        fast_rfb::method(),
        aeg::method(),
        apeg::method(),
        eag::method(),
        feg::method(),
        fast_ogda::method(),
        app::method(),
        graal::method(),
        agraal::method(),
        fbf_linesearch::method(),
        frb_linesearch::method(),
        condat_vu::method(),
        apd::method(),
        halpern_pd::method(),
        eag_c::method(),
        eag_v::method(),
        fb::method(),
        fista::method(),
        arrow_hurwicz::method(),
        accelerated_cp::method(),
        mirror_prox::method(),
        pdal::method(),
        pdac_linesearch::method(),
        anderson_eg::method(),
        seg::method(),
        vr_eg::method(),
    ]
}

/// The built-in method with this name or alias.
pub fn builtin(name: &str) -> Option<Method> {
    builtins().into_iter().find(|method| method.is_named(name))
}
