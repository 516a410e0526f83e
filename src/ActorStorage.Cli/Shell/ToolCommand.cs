using System.CommandLine;

namespace ActorStorage.Cli.Shell;

/// <summary>A command with examples and <c>--json</c>. A subclass declares its options and does its job.</summary>
internal abstract class ToolCommand : Command
{
    private readonly Option<bool> _json = new("--json")
    {
        Description = "Print one JSON document, and nothing else, on standard output.",
    };

    /// <param name="examples">Command lines without the leading "actorstorage".</param>
    protected ToolCommand(string name, string description, params string[] examples)
        : base(name, description)
    {
        Examples = examples;
        Add(_json);
        SetAction(
            (parsed, cancellation) =>
            {
                var streams = parsed.InvocationConfiguration;
                return RunAsync(
                    parsed,
                    new Terminal(streams.Output, streams.Error, parsed.GetValue(_json)),
                    cancellation
                );
            }
        );
    }

    public IReadOnlyList<string> Examples { get; }

    /// <returns>An <see cref="ExitCode"/>.</returns>
    protected abstract Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation);
}
