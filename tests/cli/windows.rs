//! What only Windows does to files.

use crate::folder::{Folder, assert_failed};
use std::fs::{self, File};
use std::os::windows::fs::OpenOptionsExt;
use std::process::Stdio;

/// Opens a file as a picture viewer does: others may only read it.
fn held(folder: &Folder, name: &str) -> File {
    const FILE_SHARE_READ: u32 = 1;
    folder.write(name, "earlier");
    File::options().read(true).share_mode(FILE_SHARE_READ).open(folder.path(name)).unwrap()
}

#[test]
fn a_file_that_stays_held_gets_a_neighbour() {
    let folder = Folder::new();
    let _viewer = held(&folder, "out.csv");
    assert_failed(&folder.command("grow stick -o out.csv").output().unwrap(), 1, &["out.csv", "out-2.csv"]);
    assert_eq!((folder.text("out.csv"), folder.text("out-2.csv")), ("earlier".into(), folder.run("grow stick").out));
}

#[test]
fn a_file_that_is_held_for_a_moment_is_replaced() {
    let folder = Folder::new();
    let (scanner, table) = (held(&folder, "out.csv"), folder.run("grow stick").out);
    let mut job = folder.command("grow stick -o out.csv").stderr(Stdio::null()).spawn().unwrap();
    let is_written = |name: &String| fs::read(folder.path(name)).is_ok_and(|bytes| bytes == table.as_bytes());
    while !folder.names().iter().any(is_written) && job.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    drop(scanner);
    assert!(job.wait().unwrap().success());
    assert_eq!((folder.names(), folder.text("out.csv")), (vec!["out.csv".to_owned()], table));
}

#[test]
fn a_path_may_be_longer_than_260_letters() {
    let (folder, deep) = (Folder::new(), vec!["f".repeat(60); 6].join("\\"));
    fs::create_dir_all(folder.path(&deep)).unwrap();
    folder.run(&format!("grow stick -o {deep}\\out.csv"));
    assert_eq!(folder.text(&format!("{deep}\\out.csv")), folder.run("grow stick").out);
}
