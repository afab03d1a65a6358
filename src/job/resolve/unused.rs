//! Warnings about settings that had no effect.

use crate::declare::Section;
use crate::diagnostic::{Message, Notice, NoticeKind, fix, message};
use crate::job::settings::origins::Origins;
use crate::setup::Operation;

/// Returns a warning for each key in `unused`, which lists them by operation. A flag applies to every operation, and
/// need only affect one.
pub(super) fn warnings(
    operations: &[Operation],
    unused: &[(usize, Vec<&'static str>)],
    origins: &Origins,
) -> Vec<Notice> {
    let mut notices: Vec<Notice> = Vec::new();
    for &(number, ref keys) in unused {
        let own = operations.iter().rfind(|operation| operation.number == number);
        let kind = own.map_or("", |operation| operation.kind.name()).to_lowercase();
        for key in keys {
            let is_flag = origins.is_flag(key);
            if is_flag && (number != unused[0].0 || !unused.iter().all(|(_, keys)| keys.contains(key))) {
                continue;
            }
            let (subject, operation) = match unused.len() {
                1 => (format!("this {kind}"), Some(number)),
                _ if is_flag => ("any operation of this job".to_owned(), None),
                _ => (format!("operation {}, a {kind}", number + 1), Some(number)),
            };
            let needs = crate::job::Operation::find(key).and_then(|declaration| declaration.needs);
            let hint = needs.map(|needs| message!["; it needs ", Message::from_doc(needs)]).unwrap_or_default();
            let message = message![fix(key), " has no effect on {subject}", hint];
            notices.push(Notice { operation, ..Notice::warning(NoticeKind::UnusedSetting, message) });
        }
    }
    notices
}
