//! The job as plain values: validated, and with every default filled in.
//!
//! Lengths are in mm and feeds in mm per minute. Z0 is the top of the stock, and depths are positive.

mod carving;
mod common_lines;
mod cut_out;
mod extract;
mod features;
mod holes;
mod load;
mod mitres;
mod operation;
mod parts;
mod pierces;
mod process;
mod raster;
mod sheet;
mod stock;
mod target;
mod tool;

use std::sync::Arc;

pub(crate) use self::carving::{Carve, Chamfer, Mitre};
pub(crate) use self::cut_out::Drawn;
pub(crate) use self::features::{Bore, CommonLine, Features};
pub(crate) use self::load::{Load, Trochoids};
pub(crate) use self::operation::{
    Drill, Entry, Hatch, Kind, Lead, LeadShape, Operation, Pocket, Profile, Purpose, SmallHoles, TabCount, Tabs,
};
pub(crate) use self::parts::{Part, Parts};
pub(crate) use self::process::{Beam, Direction, Hop, Milling, Process, Torch};
pub(crate) use self::raster::{Engraving, Raster};
pub(crate) use self::sheet::Sheet;
pub(crate) use self::stock::Stock;
pub(crate) use self::target::{Breach, Removal, Target, Victim};
pub(crate) use self::tool::{Shape, Tool};
use crate::diagnostic::Notice;
use crate::error::Fallible;
use crate::stock::{Holding, Kerf, Pieces};

/// The number of rows across a tab in the workholding model.
const ROWS_IN_TAB: f64 = 4.0;
/// The pitch of those rows, in mm, unless a tab needs a finer one.
const WIDEST_PITCH: f64 = 0.5;

/// A resolved job. Its constructors return it in an `Arc`, so no later stage can change it.
pub(crate) struct Setup {
    pub(crate) tolerance: f64,
    pub(crate) stock: Stock,
    pub(crate) sheet: Sheet,
    pub(crate) parts: Parts,
    /// The operations, in running order.
    pub(crate) operations: Vec<Operation>,
    /// Keeps other modules from constructing a setup of their own.
    _sealed: (),
}

impl Setup {
    /// Decides the job's parts from what each operation has `drawn`, and refuses operations that conflict.
    pub(crate) fn new(
        tolerance: f64,
        (mut stock, sheet): (Stock, Sheet),
        mut operations: Vec<Operation>,
        mut drawn: Vec<Drawn>,
        notices: &mut Vec<Notice>,
    ) -> Fallible<Arc<Self>> {
        let mut parts = cut_out::decide(&mut operations, &mut drawn, &mut stock, tolerance, notices)?;
        target::decide_chamfer_sides(&mut operations, drawn, &mut parts, tolerance, notices);
        for operation in &mut operations {
            mitres::add(operation, tolerance, notices);
            if let Kind::Raster(raster) = &operation.kind {
                operation.features.engravings = raster.engravings(&operation.features.images)?;
            }
        }
        target::decide_start_depths(&mut operations, &parts, tolerance, notices)?;
        raise_hops_over_loose_pieces(&mut operations, stock);
        let setup = Self { tolerance, stock, sheet, parts, operations, _sealed: () };
        if setup.operations[0].milling().is_some() {
            let target = setup.target();
            target::refuse_conflicts(&target, &setup.stock)?;
            notices.extend(target::air_cuts(&target));
        }
        Ok(Arc::new(setup))
    }

    /// Decides the parts of drawings that are yet to be laid out. Conflicts between neighbours are not refused, as the
    /// layout may part them.
    pub(crate) fn before_layout(
        tolerance: f64,
        mut stock: Stock,
        mut operations: Vec<Operation>,
        mut drawn: Vec<Drawn>,
    ) -> Fallible<Arc<Self>> {
        let parts = cut_out::decide(&mut operations, &mut drawn, &mut stock, tolerance, &mut Vec::new())?;
        Ok(Arc::new(Self { tolerance, stock, sheet: Sheet::default(), parts, operations, _sealed: () }))
    }

    /// Returns, for each operation, whether it is a profile that is strong enough to cut parts out.
    pub(crate) fn deep_profiles(&self) -> Vec<bool> {
        cut_out::deep_ones(&self.operations, &self.stock, self.tolerance)
    }

    /// Returns the shape that the job should leave.
    pub(crate) fn target(&self) -> Target<'_> {
        Target::new(&self.operations, &self.parts, self.tolerance)
    }

    /// Returns a setup with only tools and stock, for sweeping a program whose drawing is unknown.
    pub(crate) fn without_drawing(
        tolerance: f64,
        (stock, sheet): (Stock, Sheet),
        mut operations: Vec<Operation>,
    ) -> Arc<Self> {
        for operation in &mut operations {
            operation.cuts_through = stock.is_thickness_given;
        }
        Arc::new(Self { tolerance, stock, sheet, parts: Parts::default(), operations, _sealed: () })
    }

    pub(crate) fn tabs(&self) -> impl Iterator<Item = &Tabs> {
        self.operations.iter().filter_map(Operation::tabs)
    }

    /// Returns the pieces into which `kerfs` divide the sheet, at a row pitch that resolves every tab.
    pub(crate) fn pieces(&self, kerfs: &[Kerf]) -> Pieces {
        let pitch = self.tabs().map(|tabs| tabs.width / ROWS_IN_TAB).fold(WIDEST_PITCH, f64::min);
        let is_waste = |point: kurbo::Point| self.parts.at(point, 0.0, true).is_none();
        Pieces::held_by(
            kerfs,
            pitch,
            &Holding { sheet: self.sheet.bounds, clamps: &self.sheet.keep_outs, is_waste: &is_waste },
        )
    }
}

/// Withdraws the profile's hop height from the first operation that may cut a piece free, and from all later ones. A
/// loose piece can tip up into the path of a low rapid.
fn raise_hops_over_loose_pieces(operations: &mut [Operation], stock: Stock) {
    let frees_nothing = |operation: &&mut Operation| match &operation.kind {
        Kind::Drill(_) => true,
        Kind::Profile(profile) if !profile.is_score && !stock.is_thickness_given => false,
        _ => !operation.cuts_through,
    };
    for milling in operations.iter_mut().skip_while(frees_nothing).filter_map(Operation::milling_mut) {
        milling.hop.take_if(|hop| !hop.is_given);
    }
}
