//! The call that makes a test card.

use super::protocol::answers::CardProgram;
use super::{Answer, App, Problem};
use crate::declare::{Table, table};
use crate::diagnostic::Level;
use crate::job::TestCard;

impl App {
    pub(super) fn test_card(&self, machine: &str, settings: &Table) -> Answer<CardProgram> {
        let (machine, card): (_, TestCard) =
            (self.machine_named(machine)?, table::read(settings).map_err(|error| Problem::unreadable((None, error)))?);
        let ([powers, feeds], program) = (card.steps(machine.controller())?, card.program(&machine)?);
        let warnings = program.report.notices.iter().filter(|notice| notice.level == Level::Warning);
        let warnings = warnings.map(|notice| notice.parts.clone()).collect();
        Ok(CardProgram { text: program.text, powers, feeds, passes: card.passes.unwrap_or(1), warnings })
    }
}
