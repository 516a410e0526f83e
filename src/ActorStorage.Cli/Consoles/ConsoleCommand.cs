using System.CommandLine;
using ActorStorage.Cli.Runs;
using ActorStorage.Cli.Shell;
using ActorStorage.Emulation.Input;
using ActorStorage.Journal;

namespace ActorStorage.Cli.Consoles;

internal sealed class ConsoleCommand : ToolCommand
{
    private readonly ScenarioFlags _scenario;
    private readonly RecordingFlags _recording;

    private readonly Option<string[]> _commands = new("--command", "-c")
    {
        Description = "Run this and leave. Repeatable. Without it, a script on standard input is run.",
        HelpName = "COMMAND",
    };

    public ConsoleCommand()
        : base(
            "console",
            "Look at a cluster and break it: the one that is up, or a SCENARIO paused in virtual time.",
            "console",
            "console -c \"crash n2\" -c status",
            "console demo -c \"crash n2\" -c \"until recovered\""
        )
    {
        _scenario = new ScenarioFlags(this);
        Add(_commands);
        _recording = new RecordingFlags(this);
    }

    protected override async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        await using var session = await OpenAsync(parsed, terminal, cancellation);
        var nodeNames = await session.NodeNamesAsync(cancellation);
        if (parsed.GetValue(_commands) is [_, ..] lines)
            return await Script.RunAsync(
                Script.Parse(lines, nodeNames, number => $"command {number}"),
                session,
                terminal,
                cancellation
            );
        if (Console.IsInputRedirected || Console.IsOutputRedirected)
        {
            var text = await Task.Run(() => TextFile.Read(Console.OpenStandardInput(), "the script", Script.MostBytes))
                .WaitAsync(cancellation);
            var script = Script.Parse(text.Split('\n'), nodeNames, number => $"the script, line {number}");
            return await Script.RunAsync(script, session, terminal, cancellation);
        }
        await new InteractiveConsole(session, terminal, nodeNames).RunAsync(
            _recording.Journal.StateFolder(parsed),
            cancellation
        );
        return ExitCode.Done;
    }

    private Task<IConsoleSession> OpenAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        if (_scenario.Source(parsed) is { } source)
        {
            var scenario = _scenario.Read(parsed);
            var recorder = _recording.Open(parsed, RunStarted.Now(RunMode.Console, scenario, source));
            return VirtualSession.OpenAsync(scenario, recorder, terminal, cancellation);
        }
        if (_scenario.Overrides(parsed).Length > 0)
            throw new BadInputException(
                "--set and --seed need a SCENARIO, such as defaults: a cluster that is up keeps its own"
            );
        return Task.FromResult<IConsoleSession>(
            Clusters.AttachedSession.Open(_recording.Journal.StateFolder(parsed), terminal)
        );
    }
}
