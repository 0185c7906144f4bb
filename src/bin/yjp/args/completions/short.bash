# `yjp QUERY` is short for `yjp get QUERY`.
_yjp() {
    local current=${COMP_WORDS[COMP_CWORD]} reply
    local words=("${COMP_WORDS[@]}") index=$COMP_CWORD replies=()
    if [[ $index -eq 1 ]]; then
        _yjp_with_command "$@"
        replies=("${COMPREPLY[@]}")
    fi
    if [[ $index -gt 1 || $current == -* ]]; then
        if [[ " @COMMANDS@ " != *" ${words[1]} "* ]]; then
            words=("${words[0]}" get "${words[@]:1}")
            index=$((index + 1))
        fi
        local COMP_WORDS=("${words[@]}") COMP_CWORD=$index
        _yjp_with_command "$@"
        replies+=("${COMPREPLY[@]}")
    fi
    # Options are offered only after a dash. With no reply, bash offers files.
    COMPREPLY=()
    for reply in "${replies[@]}"; do
        if [[ $current == -* || $reply != -* ]]; then
            COMPREPLY+=("$reply")
        fi
    done
}
