//! Reading PDF's objects and operands.

use hayro_syntax::object::{Name, Object};

use crate::error::{Error, Result};
use crate::words::quoted;

pub(super) fn broken(cause: &str) -> Error {
    Error::input(format!("the PDF is broken: {cause}; the file may be truncated"))
}

/// Returns the items of an array. Any other object is treated as an array of one.
pub(super) fn one_or_many(object: Object) -> Vec<Object> {
    match object {
        Object::Array(items) => items.iter::<Object>().collect(),
        single => vec![single],
    }
}

pub(super) fn numbers<const N: usize>(operator: &[u8], operands: &[&Object]) -> Result<[f64; N]> {
    let mut numbers = [0.0; N];
    let refusal =
        || broken(&format!("the operator {} is missing numeric operands", quoted(&String::from_utf8_lossy(operator))));
    let last = operands.len().checked_sub(N).map(|first| &operands[first..]).ok_or_else(refusal)?;
    for (number, operand) in numbers.iter_mut().zip(last) {
        let Object::Number(given) = operand else { return Err(refusal()) };
        *number = given.as_f64();
    }
    Ok(numbers)
}

pub(super) fn name<'o, 'a>(operands: &[&'o Object<'a>]) -> Option<&'o Name<'a>> {
    operands.iter().find_map(|operand| if let Object::Name(name) = operand { Some(name) } else { None })
}
