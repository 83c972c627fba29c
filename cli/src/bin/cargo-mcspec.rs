fn main() -> std::process::ExitCode {
    mcspec::cargo_main()
}
