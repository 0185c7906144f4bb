# `yjp QUERY` is short for `yjp get QUERY`.
_yjp() {
    local -a names=(@COMMANDS@)
    if (( CURRENT == 2 )) && [[ $PREFIX != -* || $PREFIX == (-V|--v*) ]]; then
        _yjp_with_command "$@"
        return
    fi
    if (( ! ${names[(Ie)$words[2]]} )); then
        words=("$words[1]" get "${(@)words[2,-1]}")
        (( CURRENT += 1 ))
    fi
    _yjp_with_command "$@"
}

