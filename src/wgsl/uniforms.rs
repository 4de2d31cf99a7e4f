//! Several shared structs in one uniform buffer, each under a name of its own.
//!
//! A shader copies them to private variables before its first branch. Inside a branch or a loop, Mesa's software driver
//! reads a uniform once for every lane, every time; other drivers fold the copy away.
//!
//! That driver also compiles a shader again at every dispatch if it sees uniforms steer its branches. So a buffer has
//! room for two copies, and a shader reads the first by an index that the driver cannot see to be 0.

use super::layout::Shared;

#[derive(Debug, Clone, Default)]
pub(crate) struct Uniforms {
    bytes: Vec<u8>,
    /// Each struct's name in the shaders, and its type's.
    members: Vec<(&'static str, &'static str)>,
    declarations: String,
}

impl Uniforms {
    pub fn with<T: Shared>(mut self, name: &'static str, value: &T) -> Self {
        self.bytes.extend(bytemuck::bytes_of(value));
        self.bytes.resize(self.bytes.len().next_multiple_of(16), 0);
        self.members.push((name, T::NAME));
        self.declarations += &T::declaration();
        self
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.bytes.repeat(2)
    }

    /// Declares the buffer at binding 0, a variable for each struct, and `load_uniforms`, which fills them.
    pub fn wgsl(&self) -> String {
        let each = |line: fn(&str, &str) -> String| -> String {
            self.members.iter().map(|(name, kind)| line(name, kind)).collect()
        };
        format!(
            "{}struct Uniforms {{\n{}}}\n@group(0) @binding(0) var<uniform> uniforms: array<Uniforms, 2>;\n{}fn load_uniforms(zero: u32) {{\n{}}}\n",
            self.declarations,
            each(|name, kind| format!("    @align(16) {name}: {kind},\n")),
            each(|name, kind| format!("var<private> {name}: {kind};\n")),
            each(|name, _| format!("    {name} = uniforms[zero].{name};\n")),
        )
    }
}
