//! The `dendra` program.

fn main() -> std::process::ExitCode {
    // With no desktop session, Mesa's layer for choosing a GPU prints two errors about Wayland and does nothing else.
    let unset = |name: &str| std::env::var_os(name).is_none();
    if cfg!(target_os = "linux") && ["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"].into_iter().all(unset) {
        // SAFETY: no other thread exists yet, so none can be reading the environment.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
    dendra::run_command_line()
}
