//! Taking settings out of an operation as they are used, each checked against its declaration.
//!
//! Ranges are checked here, and not beforehand, because a setting that has no effect may have any value: scripts pass
//! such things as no tabs of no width.

use kurbo::Point;

use crate::declare::{Ambiguities, Declaration, Field, Item, Section};
use crate::diagnostic::{fix, message};
use crate::error::{Checked, SettingError};
use crate::job::Operation;
use crate::units::Bounds;

/// One of an operation's fields. Make one with `key!`.
pub(crate) struct Key<T> {
    pub(crate) field: &'static str,
    pub(crate) access: fn(&mut Operation) -> &mut T,
}

macro_rules! key {
    ($field:ident) => {
        $crate::job::resolve::take::Key { field: stringify!($field), access: |operation| &mut operation.$field }
    };
}
pub(crate) use key;

impl<T> Key<T> {
    fn declaration(&self) -> &'static Declaration {
        Operation::declarations().iter().find(|own| own.field == self.field).expect("every field has a declaration")
    }
}

impl Operation {
    /// Takes a setting, and refuses it if it is out of its declared range.
    pub(crate) fn take<T: Field + Default>(&mut self, key: Key<T>) -> Checked<T> {
        let taken = std::mem::take((key.access)(self));
        if let Some(value) = taken.value() {
            key.declaration().check_range(&value)?;
        }
        Ok(taken)
    }

    /// Like `take`, but returns the declared default if the setting is not given.
    pub(crate) fn take_or_default<T: Item>(&mut self, key: Key<Option<T>>) -> Checked<T> {
        let declaration = key.declaration();
        let default = || {
            let value = declaration.default.as_ref()?;
            T::read(value, declaration, &mut Ambiguities::default()).ok()
        };
        let missing = || SettingError::new(&declaration.key, message!["this operation needs ", fix(&declaration.key)]);
        self.take(key)?.or_else(default).ok_or_else(missing)
    }

    /// Takes a number whose range depends on other settings.
    pub(crate) fn take_within(&mut self, key: Key<Option<f64>>, range: Bounds) -> Checked<Option<f64>> {
        range.check(&key.declaration().key, (key.access)(self).take())
    }

    pub(crate) fn take_points(&mut self, key: Key<Vec<[f64; 2]>>) -> Checked<Vec<Point>> {
        Ok(self.take(key)?.into_iter().map(|[x, y]| Point::new(x, y)).collect())
    }
}

/// Returns a number's declared default.
pub(crate) fn default_of(key: Key<Option<f64>>) -> Checked<f64> {
    Operation::default().take_or_default(key)
}
