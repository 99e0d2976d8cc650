# Sourced before each rule's shell command.
set -euo pipefail

# A job uses the threads that it was given, and no library adds its own.
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1

# Snakemake's own stderr, which a rule's redirection to its log leaves alone.
exec 9>&2

# Whether no job of this run has shown that line yet. Making a folder is atomic, also on a cluster.
is_news() {
    local mark
    mark=.snakemake/mess/warnings/$(printf '%s' "$1" | cksum | tr -c '0-9' _)
    mkdir "$mark" 2> /dev/null || [ ! -d "$mark" ]
}

# Runs `mess` of the Python that runs Snakemake. The log starts with the command, so that it can be run
# again by hand. Errors also reach the terminal, and each warning does so once a run.
mess() {
    printf '%q ' mess "$@" >&2
    echo >&2
    {
        "$MESS_PYTHON" -m mess "$@" 2>&1 >&8 | while IFS= read -r line || [ -n "$line" ]; do
            case $line in
                "mess: warning: "*) if is_news "$line"; then printf '%s\n' "$line" >&9; fi ;;
                "mess: "*) printf '%s\n' "$line" >&9 ;;
            esac
            printf '%s\n' "$line" >&2
        done
    } 8>&1
}
