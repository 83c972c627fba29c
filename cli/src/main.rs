fn main() -> std::process::ExitCode {
    mcspec::main()
}
