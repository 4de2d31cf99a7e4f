//! Structs that Rust and WGSL share. The WGSL is printed from the Rust, and a test compares the offsets with naga's.

/// A type that a shared struct can hold.
pub(crate) trait Member {
    const WGSL: &'static str;
}

macro_rules! members {
    ($($type:ty => $wgsl:literal,)*) => {$(
        impl Member for $type {
            const WGSL: &'static str = $wgsl;
        }
    )*};
}

members! {
    f32 => "f32",
    u32 => "u32",
    [f32; 2] => "vec2<f32>",
    [i32; 2] => "vec2<i32>",
    [u32; 2] => "vec2<u32>",
    [f32; 4] => "vec4<f32>",
    [i32; 4] => "vec4<i32>",
    [u32; 4] => "vec4<u32>",
    [[f32; 4]; 2] => "array<vec4<f32>, 2>",
    [[f32; 4]; 3] => "array<vec4<f32>, 3>",
    [[f32; 4]; 4] => "array<vec4<f32>, 4>",
    [[f32; 4]; 8] => "array<vec4<f32>, 8>",
}

pub(crate) trait Shared: bytemuck::Pod {
    const NAME: &'static str;
    /// Each field's name, WGSL type and offset.
    const FIELDS: &'static [(&'static str, &'static str, usize)];

    fn declaration() -> String {
        let fields: String = Self::FIELDS.iter().map(|(name, wgsl, _)| format!("    {name}: {wgsl},\n")).collect();
        format!("struct {} {{\n{fields}}}\n", Self::NAME)
    }

    /// For a struct of four-component vectors: its forms as instance attributes and as flat varyings, and the
    /// functions between them. Attributes spare the vertex stage a storage buffer, which is optional there.
    fn instance_declarations() -> String {
        let (name, lower) = (Self::NAME, Self::NAME.to_lowercase());
        let fields = |prefix: &str| -> String {
            let field = |(place, (field, wgsl, _)): (usize, &(&str, &str, usize))| {
                format!("    @location({place}) {prefix}{field}: {wgsl},\n")
            };
            Self::FIELDS.iter().enumerate().map(field).collect()
        };
        let values = Self::FIELDS.iter().map(|(field, ..)| format!("v.{field}")).collect::<Vec<_>>().join(", ");
        format!(
            "struct {name}Instance {{\n{}}}\n\
             struct {name}Varying {{\n    @builtin(position) position: vec4<f32>,\n{}}}\n\
             fn {lower}_from_instance(v: {name}Instance) -> {name} {{ return {name}({values}); }}\n\
             fn {lower}_from_varying(v: {name}Varying) -> {name} {{ return {name}({values}); }}\n\
             fn {lower}_varying(position: vec4<f32>, v: {name}) -> {name}Varying {{ \
             return {name}Varying(position, {values}); }}\n",
            fields(""),
            fields("@interpolate(flat, either) "),
        )
    }

    fn attributes() -> Vec<wgpu::VertexAttribute> {
        let attribute = |(place, (_, wgsl, offset)): (usize, &(&str, &str, usize))| wgpu::VertexAttribute {
            format: if wgsl.contains("u32") { wgpu::VertexFormat::Uint32x4 } else { wgpu::VertexFormat::Float32x4 },
            offset: *offset as u64,
            shader_location: place as u32,
        };
        Self::FIELDS.iter().enumerate().map(attribute).collect()
    }
}

macro_rules! shared_structs {
    ($($(#[$meta:meta])* struct $name:ident { $($(#[$doc:meta])* $field:ident: $type:ty,)* })*) => {$(
        $(#[$meta])*
        #[repr(C)]
        #[derive(Debug, Clone, Copy, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
        pub(crate) struct $name {
            $($(#[$doc])* pub $field: $type,)*
        }

        impl $crate::wgsl::layout::Shared for $name {
            const NAME: &'static str = stringify!($name);
            const FIELDS: &'static [(&'static str, &'static str, usize)] = &[$((
                stringify!($field),
                <$type as $crate::wgsl::layout::Member>::WGSL,
                std::mem::offset_of!($name, $field),
            ),)*];
        }
    )*};
}
pub(crate) use shared_structs;
