//! A cutter, beam, torch or pen.

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tool {
    /// Its place in the controller's table; none in a job that changes no tool.
    pub(crate) number: Option<u32>,
    /// The width of its cut; zero if that is not known.
    pub(crate) diameter: f64,
}

impl Tool {
    pub(crate) fn radius(&self) -> f64 {
        0.5 * self.diameter
    }
}
