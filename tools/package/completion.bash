# shellcheck shell=bash
# Bash completion for varisim. The build appends _varisim_table, made from the command tables.

# _varisim_offer WORDS: adds those that start as the word being typed does.
_varisim_offer() {
    mapfile -t -O ${#COMPREPLY[@]} COMPREPLY < <(compgen -W "$1" -- "$typed")
}

_varisim_offer_list() {
    _varisim_offer "$("$program" list "$1" --names 2>/dev/null)"
}

# In "this|that|FILE", the words in lower case are choices.
_varisim_offer_choices() {
    _varisim_offer "$(tr '|' '\n' <<<"$1" | grep -x '[[:lower:]][[:lower:][:digit:]-]*')"
}

_varisim_offer_files() {
    compopt -o filenames 2>/dev/null
    mapfile -t -O ${#COMPREPLY[@]} COMPREPLY < <(compgen -f -- "$typed")
}

# _varisim_value OPTION FORM
_varisim_value() {
    case $1 in
    --set | --vary)
        _varisim_offer_list parameters
        COMPREPLY=("${COMPREPLY[@]/%/=}")
        compopt -o nospace 2>/dev/null
        ;;
    --metric) _varisim_offer_list metrics ;;
    -c | --config) _varisim_offer_list configs ;;
    --device) _varisim_offer_list devices ;;
    *) _varisim_offer_choices "$2" ;;
    esac
    [[ $2 != *FILE* && $2 != *DIR* ]] || _varisim_offer_files
}

_varisim_operand() {
    local forms
    forms=$(_varisim_table "$command" operand)
    ((COMP_CWORD > 2)) || _varisim_offer_choices "$forms"
    [[ $forms != *WORKLOAD* ]] || _varisim_offer_list workloads
    [[ $command != study && $command != check ]] || _varisim_offer_list studies
    [[ $COMP_CWORD == 2 && $forms == [[:lower:]]* ]] || _varisim_offer_files
}

_varisim() {
    local program=${COMP_WORDS[0]} command=${COMP_WORDS[1]} typed=${COMP_WORDS[COMP_CWORD]}
    local before=${COMP_WORDS[COMP_CWORD - 1]} form
    COMPREPLY=()
    # Bash makes a word of the = in --option=value.
    if [[ $typed == = ]]; then
        typed=
    elif [[ $before == = ]]; then
        before=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    form=$(_varisim_table "$command" "$before")
    if [[ $COMP_CWORD == 1 || $command == help ]]; then
        _varisim_offer "$(_varisim_table commands) --help --version"
    elif [[ " ${COMP_WORDS[*]:0:COMP_CWORD} " == *" -- "* ]]; then
        _varisim_offer_files
    elif [[ $before == -* && $form ]]; then
        _varisim_value "$before" "$form"
    elif [[ $typed == -* ]]; then
        _varisim_offer "$(_varisim_table "$command" options)"
    elif [[ ${COMP_WORDS[COMP_CWORD]} != = && ${COMP_WORDS[COMP_CWORD - 1]} != = ]]; then
        _varisim_operand
    fi
}

complete -F _varisim varisim
