# `yjp QUERY` is short for `yjp get QUERY`.
function __fish_yjp_using_subcommand
    set -l words (commandline -opc)
    if contains -- "$words[2]" @COMMANDS@
        contains -- $words[2] $argv
    else
        contains -- get $argv
    end
end
