//! Generates the gRPC code. `protox` compiles the definitions, so nobody needs `protoc`.

use std::error::Error;
use std::path::PathBuf;

/// These messages are also the JSON of the status endpoint.
const AS_JSON: [&str; 11] = [
    "ClusterStatus",
    "JobStatus",
    "Job",
    "Degrees",
    "DenseOptions",
    "TaskCounts",
    "PhaseStatus",
    "PrimeStatus",
    "DegreeStatus",
    "WorkerStatus",
    "Event",
];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=circum");
    let mut compiler = protox::Compiler::new(["."])?;
    compiler.include_source_info(true).include_imports(true);
    compiler.open_files([
        "circum/v1/direct.proto",
        "circum/v1/jobs.proto",
        "circum/v1/work.proto",
    ])?;
    let descriptors = PathBuf::from(std::env::var("OUT_DIR")?).join("descriptors.bin");
    std::fs::write(descriptors, compiler.encode_file_descriptor_set())?;

    let builder = AS_JSON.iter().fold(tonic_prost_build::configure(), |builder, name| {
        builder.message_attribute(format!("circum.v1.{name}"), "#[derive(serde::Serialize)]")
    });
    let builder = builder.field_attribute(
        "circum.v1.Job.problem",
        r#"#[serde(skip_serializing_if = "Option::is_none")]"#,
    );
    Ok(builder.bytes(".").use_arc_self(true).compile_fds(compiler.file_descriptor_set())?)
}
