//! The `boskrypt-iop` command.

fn main() -> std::process::ExitCode {
    boskrypt_iop::main()
}
