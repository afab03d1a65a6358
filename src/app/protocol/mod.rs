//! The calls that the page can make, as plain types. `page/api.d.ts` is generated from them, and the page's JavaScript
//! is type-checked against it.

pub(super) mod answers;
pub(super) mod requests;
#[cfg(test)]
mod typescript;
pub(super) mod work;
