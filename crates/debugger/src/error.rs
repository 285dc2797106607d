//! Why a command did nothing.

/// Why a command failed, as a sentence for its user.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// An [`Error`] from the arguments of `format!`.
macro_rules! error {
    ($($argument:tt)*) => { $crate::Error(format!($($argument)*)) };
}

/// Returns an [`Error`].
macro_rules! fail {
    ($($argument:tt)*) => { return Err($crate::Error(format!($($argument)*))) };
}

pub(crate) use {error, fail};
