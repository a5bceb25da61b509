from ecs_core._platforms import exit_if_unsupported


def main() -> None:
    exit_if_unsupported()
    # Imported only now, because an unsupported Python may fail on the import itself.
    from ecs_core import cli
    from ecs_core.cli.console import fill_closed_streams

    fill_closed_streams()
    # On Windows click would take a name such as "out [1].xlsx" for a pattern, and put another file in its place.
    cli.main(prog_name="ecs", windows_expand_args=False)


if __name__ == "__main__":
    main()
