//! Completion scripts: what clap generates, and for the usual shells the short form of `get`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::Program;

/// Where the generated script for zsh stops defining functions.
const ZSH_ENDING: &str = "if [ \"$funcstack[1]\" = \"_yjp\" ]";

pub fn script(shell: Shell) -> Vec<u8> {
    let mut program = Program::command();
    let mut generated = Vec::new();
    clap_complete::generate(shell, &mut program, "yjp", &mut generated);
    let generated = String::from_utf8_lossy(&generated).into_owned();
    let commands: Vec<_> = program.get_subcommands().map(clap::Command::get_name).collect();
    let fill = |template: &str| template.replace("@COMMANDS@", &commands.join(" "));
    let with_inner_function = || generated.replacen("_yjp() {", "_yjp_with_command() {", 1);
    let script = match shell {
        Shell::Bash => with_inner_function() + &fill(include_str!("completions/short.bash")),
        Shell::Zsh => {
            let ending = fill(include_str!("completions/short.zsh")) + ZSH_ENDING;
            // With two colons, zsh offers no options where the files may start.
            with_inner_function().replace("'*::paths", "'*:paths").replacen(ZSH_ENDING, &ending, 1)
        }
        Shell::Fish => escape_for_fish(&generated) + &fill(include_str!("completions/short.fish")),
        _ => generated,
    };
    script.into_bytes()
}

/// The help of an option's values is generated inside double quotes, where fish expands `$`.
fn escape_for_fish(script: &str) -> String {
    let escape = |line: &str| match line.split_once(r"\t'") {
        Some((value, help)) => format!(r"{value}\t'{}", help.replace('$', r"\$")),
        None => line.to_owned(),
    };
    script.split_inclusive('\n').map(escape).collect()
}
