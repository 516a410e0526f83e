using System.Text;
using System.Text.RegularExpressions;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Invariants;
using ActorStorage.Emulation.Runs;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.Status;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Emulation.Tests.Commands;

/// <summary>
/// A scenario, then console commands after "> ", each followed by its output. Comments and blank lines are kept.
/// A command that ends in "| grep PATTERN" shows only the lines that match. The invariants are checked throughout,
/// and once more after the faults have been lifted.
/// </summary>
internal static class Transcript
{
    private const string Prompt = "> ";
    private const string Filter = " | grep ";

    /// <returns>The same transcript with the output that its commands give now.</returns>
    public static string Play(string text, string name, Engine engine)
    {
        var lines = text.ReplaceLineEndings("\n").TrimEnd().Split('\n');
        var head = lines.TakeWhile(line => !line.StartsWith(Prompt, StringComparison.Ordinal)).ToList();
        var played = new StringBuilder().AppendJoin('\n', head).Append('\n');
        var scenario = Scenario.Parse(played.ToString(), name);

        using var timeout = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        using var watched = new CheckedCluster(scenario, new SimulationOptions(engine), LocalFiles.None);
        var cluster = watched.Cluster;
        // A timed command lets a client act while time moves, which one typed at the prompt cannot.
        var timed = new List<string>();
        cluster.TimedCommandEnded += (command, result) =>
            timed.AddRange(
                command.Command is Fault && !result.Failed
                    ? []
                    : LinesOf(result).Select(line => $"[{command.Command.Line}, ended at {cluster.Now}] {line}")
            );
        new ScenarioRun(cluster, RunInput.Samples(scenario), timeout.Token).Begin();

        foreach (var line in lines.Skip(head.Count))
        {
            if (line is "" or ['#', ..])
                played.Append(line).Append('\n');
            if (!line.StartsWith(Prompt, StringComparison.Ordinal))
                continue;
            var output = Execute(cluster, line[Prompt.Length..], timeout.Token);
            played.AppendJoin('\n', [line, .. output, .. timed]).Append('\n');
            timed.Clear();
        }

        // A broken invariant fails the test even when the output is being approved.
        watched.HealAndCheck(timeout.Token);
        Assert.True(watched.Violations.Count == 0, $"{string.Join('\n', watched.Violations)}\n\n{played}");
        return played.ToString();
    }

    private static List<string> Execute(VirtualCluster cluster, string line, CancellationToken cancellation)
    {
        var parts = line.Split(Filter, 2);
        var output = new List<string>();
        try
        {
            var command = CommandParser.Parse(parts[0], cluster.NodeNames);
            // The commands that move time show the events themselves.
            cluster.Simulation.Happened += command is TimeCommand ? null : Show;
            output.AddRange(LinesOf(cluster.Execute(command, cancellation)));
            output.RemoveAll(shown => parts is [_, var pattern] && !Regex.IsMatch(shown, pattern));
        }
        catch (Exception failure) when (failure is BadInputException or JobFailedException)
        {
            output.Add($"error: {failure.Message}");
        }

        cluster.Simulation.Happened -= Show;
        return output;

        void Show(TimedEvent happened)
        {
            if (happened.Event is not (CommandGiven or FileStored or FileDeleted))
                output.Add(StatusText.Line(happened));
        }
    }

    private static IEnumerable<string> LinesOf(CommandResult result) =>
        result.Text.ReplaceLineEndings("\n").Split('\n').Select(line => line.TrimEnd()).Where(line => line != "");
}
