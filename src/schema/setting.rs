//! One description of every scene key. Reading, printing, `--set`, the viewer's panel and the key reference all
//! walk it, so a new setting is one line in a `settings!` block.

use super::address::Address;
use super::clock::Hour;
use super::color::Color;
use super::formula::Formula;
use super::moment::Moment;
use super::season::Season;
use super::size::Size;
use super::table::Table;
use super::zoom::Zoom;
use std::sync::Arc;

/// The least and greatest value a number may take.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Limits(pub f64, pub f64);

/// A number, or a range from which each segment draws uniformly.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Span(pub f64, pub f64);

impl Span {
    pub const ZERO: Self = Self(0.0, 0.0);
    pub const ONE: Self = Self(1.0, 1.0);

    pub fn at(self, unit: f64) -> f64 {
        self.0 + (self.1 - self.0) * unit
    }

    pub fn radians(self) -> Self {
        Self(self.0.to_radians(), self.1.to_radians())
    }
}

/// Text of several lines. A scene holds it as a list of them.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Lines(pub String);

/// A borrowed setting, tagged with its type.
pub(crate) enum Slot<'a> {
    Number(&'a mut f64, Limits),
    Whole(&'a mut u32, Limits),
    Seed(&'a mut u64),
    Flag(&'a mut bool),
    Span(&'a mut Span, Limits),
    /// A list of fixed length.
    Vector(&'a mut [f64], Limits),
    /// A list of this length, or empty for "auto".
    AutoVector(&'a mut Vec<f64>, usize, Limits),
    /// One or more numbers.
    Numbers(&'a mut Vec<f64>, Limits),
    Color(&'a mut Color),
    AutoColor(&'a mut Option<Color>),
    /// The limits bound the number of colours.
    Colors(&'a mut Vec<Color>, Limits),
    Formula(&'a mut Formula),
    AutoFormula(&'a mut Option<Formula>),
    Name(&'a mut String),
    Lines(&'a mut Lines),
    Size(&'a mut Size),
    Zoom(&'a mut Zoom),
    Address(&'a mut Option<Address>),
    Hour(&'a mut Option<Hour>),
    Season(&'a mut Option<Season>),
    Moment(&'a mut Option<Moment>),
    Table(&'a mut Option<Arc<Table>>),
    Choice(&'a mut dyn Choice),
    Group(&'a mut dyn Group),
    /// The limits bound the number of items.
    List(&'a mut dyn List, Limits),
}

/// A named setting of a [`Group`].
pub(crate) struct Field<'a> {
    pub name: &'static str,
    #[cfg_attr(not(any(test, feature = "viewer")), expect(dead_code))]
    pub doc: &'static str,
    pub slot: Slot<'a>,
}

/// A TOML table of settings.
pub(crate) trait Group {
    fn fields(&mut self) -> Vec<Field<'_>>;

    /// Called after `key` took a new value, for settings that others depend on.
    fn changed(&mut self, _key: &str) {}
}

/// The dotted path of a key in the table at `path`.
pub(crate) fn join(path: &str, key: &str) -> String {
    if path.is_empty() { key.to_owned() } else { format!("{path}.{key}") }
}

/// One of a few words.
pub(crate) trait Choice {
    fn names(&self) -> &'static [&'static str];
    fn name(&self) -> &'static str;
    fn choose(&mut self, index: usize);
}

/// An array of tables.
pub(crate) trait List {
    fn items(&mut self) -> Vec<&mut dyn Group>;
    fn set_len(&mut self, len: usize);
}

impl<T: Group + Default> List for Vec<T> {
    fn items(&mut self) -> Vec<&mut dyn Group> {
        self.iter_mut().map(|item| item as &mut dyn Group).collect()
    }

    fn set_len(&mut self, len: usize) {
        self.resize_with(len, T::default);
    }
}

/// `N` numbers, or none for "auto".
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Auto<const N: usize>(Vec<f64>);

impl<const N: usize> Auto<N> {
    pub fn of(values: [f64; N]) -> Self {
        Self(values.to_vec())
    }

    pub fn get(&self) -> Option<[f64; N]> {
        self.0.as_slice().try_into().ok()
    }
}

/// A type that a setting can have.
pub(crate) trait Setting {
    fn slot(&mut self, limits: Limits) -> Slot<'_>;
}

macro_rules! setting_types {
    ($($type:ty: |$value:ident, $limits:pat_param| $slot:expr;)*) => {$(
        impl Setting for $type {
            fn slot(&mut self, $limits: Limits) -> Slot<'_> {
                let $value = self;
                $slot
            }
        }
    )*};
}

setting_types! {
    f64: |value, limits| Slot::Number(value, limits);
    u32: |value, limits| Slot::Whole(value, limits);
    u64: |value, _| Slot::Seed(value);
    bool: |value, _| Slot::Flag(value);
    Span: |value, limits| Slot::Span(value, limits);
    [f64; 2]: |value, limits| Slot::Vector(value, limits);
    [f64; 3]: |value, limits| Slot::Vector(value, limits);
    Auto<1>: |value, limits| Slot::AutoVector(&mut value.0, 1, limits);
    Auto<2>: |value, limits| Slot::AutoVector(&mut value.0, 2, limits);
    Auto<3>: |value, limits| Slot::AutoVector(&mut value.0, 3, limits);
    Auto<4>: |value, limits| Slot::AutoVector(&mut value.0, 4, limits);
    Vec<f64>: |value, limits| Slot::Numbers(value, limits);
    Color: |value, _| Slot::Color(value);
    Option<Color>: |value, _| Slot::AutoColor(value);
    Vec<Color>: |value, limits| Slot::Colors(value, limits);
    Formula: |value, _| Slot::Formula(value);
    Option<Formula>: |value, _| Slot::AutoFormula(value);
    String: |value, _| Slot::Name(value);
    Lines: |value, _| Slot::Lines(value);
    Size: |value, _| Slot::Size(value);
    Zoom: |value, _| Slot::Zoom(value);
    Option<Address>: |value, _| Slot::Address(value);
    Option<Hour>: |value, _| Slot::Hour(value);
    Option<Season>: |value, _| Slot::Season(value);
    Option<Moment>: |value, _| Slot::Moment(value);
    Option<Arc<Table>>: |value, _| Slot::Table(value);
}

/// Declares structs of settings: `name: Type = default, least => greatest;`, the doc comment being the help text.
macro_rules! settings {
    ($($(#[$meta:meta])* struct $name:ident {
        $($(#[doc = $doc:literal])+ $field:ident: $type:ty = $default:expr $(, $least:expr => $most:expr)?;)*
    })*) => {$(
        $(#[$meta])*
        #[derive(Debug, Clone, PartialEq)]
        pub(crate) struct $name {
            $($(#[doc = $doc])+ pub $field: $type,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }

        impl $crate::schema::setting::Group for $name {
            fn fields(&mut self) -> Vec<$crate::schema::setting::Field<'_>> {
                use $crate::schema::setting::{Field, Limits, Setting};
                vec![$(Field {
                    name: stringify!($field),
                    doc: concat!($($doc),+).trim_ascii(),
                    slot: self.$field.slot([$(Limits($least as f64, $most as f64),)? Limits(0.0, 0.0)][0]),
                },)*]
            }
        }

        impl $crate::schema::setting::Setting for $name {
            fn slot(&mut self, _: $crate::schema::setting::Limits) -> $crate::schema::setting::Slot<'_> {
                $crate::schema::setting::Slot::Group(self)
            }
        }

        impl $crate::schema::setting::Setting for Vec<$name> {
            fn slot(&mut self, limits: $crate::schema::setting::Limits) -> $crate::schema::setting::Slot<'_> {
                $crate::schema::setting::Slot::List(self, limits)
            }
        }
    )*};
}
pub(crate) use settings;

/// Declares enums whose variants are words in a scene.
macro_rules! choices {
    ($($(#[$meta:meta])* enum $name:ident { $($variant:ident = $word:literal,)* })*) => {$(
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum $name {
            $($variant,)*
        }

        impl $crate::schema::setting::Choice for $name {
            fn names(&self) -> &'static [&'static str] {
                &[$($word),*]
            }

            fn name(&self) -> &'static str {
                self.names()[*self as usize]
            }

            fn choose(&mut self, index: usize) {
                *self = [$(Self::$variant),*][index];
            }
        }

        impl $crate::schema::setting::Setting for $name {
            fn slot(&mut self, _: $crate::schema::setting::Limits) -> $crate::schema::setting::Slot<'_> {
                $crate::schema::setting::Slot::Choice(self)
            }
        }
    )*};
}
pub(crate) use choices;
