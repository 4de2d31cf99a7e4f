//! Several shared structs in one uniform buffer, each under a name of its own.
//!
//! A shader copies them to private variables before its first branch. Inside a branch or a loop, Mesa's software driver
//! reads a uniform once for every lane, every time; other drivers fold the copy away.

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

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Declares the buffer at binding 0, a variable for each struct, and `load_uniforms`, which fills them.
    pub fn wgsl(&self) -> String {
        let each = |line: fn(&str, &str) -> String| -> String {
            self.members.iter().map(|(name, kind)| line(name, kind)).collect()
        };
        format!(
            "{}struct Uniforms {{\n{}}}\n@group(0) @binding(0) var<uniform> uniforms: Uniforms;\n{}fn load_uniforms() {{\n{}}}\n",
            self.declarations,
            each(|name, kind| format!("    @align(16) {name}: {kind},\n")),
            each(|name, kind| format!("var<private> {name}: {kind};\n")),
            each(|name, _| format!("    {name} = uniforms.{name};\n")),
        )
    }
}
