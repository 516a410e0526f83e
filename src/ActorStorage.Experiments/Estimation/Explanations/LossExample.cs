using System.Text.Json;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Output;
using ActorStorage.Emulation.Runs;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Experiments.Estimation.Sources;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Experiments.Estimation.Explanations;

/// <summary>
/// Writes a sampled loss as a scenario with no chance in it: its failures become timed faults. A scenario cannot give
/// each rebuild a length of its own, so one length is looked for, and the scenario is played to see that it ends the
/// same way.
/// </summary>
internal sealed class LossExample(Scenario scenario, CancellationToken cancellation)
{
    // Times are written to this many decimals of an hour.
    private const int Decimals = 3;

    // A rebuild that must outlast a span is made this much longer than it.
    private const double Margin = 1.05;

    private static readonly SimulationOptions Direct = new(Engine.Direct);

    /// <summary>The text of a scenario that replays one of the losses.</summary>
    /// <returns>The first of the losses that can be written so; null if none can.</returns>
    public string? Write(IEnumerable<LossRecord> losses)
    {
        var tries = losses.SelectMany(Timings, (loss, timing) => (Loss: loss, Text: TextOf(loss, timing)));
        var found = tries.FirstOrDefault(each => EndsInSameWay(each.Text, each.Loss.Way));
        return found.Loss is null
            ? null
            : $"# A typical collapse: {found.Loss.Way.Text}.\n# Play it with `actorstorage run FILE`.\n{found.Text}";
    }

    private static string Hours(double hours) => $"{hours:0.#########}h";

    private static string Quoted(string line) => JsonSerializer.Serialize(line, JsonText.Options);

    private static Duration Rounded(Duration time) => Duration.FromHours(Math.Round(time.Hours, Decimals));

    // The recovery settings to try, as overrides. The first try keeps the scenario's own.
    private IEnumerable<string[]> Timings(LossRecord loss)
    {
        yield return [];
        if (scenario.Protocol.Recovery.Distribution == TimeDistribution.Fixed)
            yield break;
        foreach (var rebuild in (Duration[])[loss.LongestOutage * Margin, loss.LongestOutage, Duration.Zero])
        {
            yield return [$"recovery.rebuild-time={Hours(Rounded(rebuild).Hours)}", "recovery.sharing=none"];
            yield return ["recovery.rebuild-time=0h", $"recovery.install-time={Hours(Rounded(rebuild).Hours)}"];
        }
    }

    private string TextOf(LossRecord loss, string[] timing)
    {
        var facts = new ScenarioFacts(scenario, Engine.Direct);
        var end = loss.At + ((facts.RebuildTime + facts.InstallTime) * 2) + Duration.FromDays(1);
        var deterministic = facts.Scenario.With([
            "run.random-crashes=false",
            "failures.repair-time=never",
            "recovery.distribution=fixed",
            $"run.duration={Hours(Math.Ceiling(end.Hours))}",
            .. timing,
        ]);
        var faults = scenario
            .Faults.Where(fault => fault.At <= loss.At)
            .Select(fault => (fault.At, fault.Command.Line))
            .Concat(Commands(deterministic, loss))
            .OrderBy(fault => fault.At)
            .Select(fault => $"  {{ at = {Hours(fault.At.Hours)}, do = {Quoted(fault.Line)} }}\n");
        var settings = deterministic
            .Stated.Where(setting => setting.Key != "faults")
            .Select(setting => setting.Line + "\n");
        return $"{string.Concat(settings)}faults = [\n{string.Concat(faults)}]\n";
    }

    // The crash and repair commands that repeat the loss. Failures that were over by then are left out, so other nodes
    // may hold the places. Each victim is therefore chosen by its role, and not by its name.
    private List<(Duration At, string Line)> Commands(Scenario deterministic, LossRecord loss)
    {
        using var cluster = Begin(deterministic);
        var simulation = cluster.Simulation;
        var commands = new List<(Duration, string)>();
        foreach (var failure in loss.Failures)
        {
            simulation.RunUntil(Rounded(failure.At), null, cancellation);
            var node = failure.ByChance ? VictimOf(failure, simulation) : failure.Node;
            if (!node.IsStorage)
                continue;
            if (failure.ByChance)
                Apply(NodeAction.Crash, "crash", node);
            var repairTime = Rounded(failure.RepairedAt) - simulation.Now;
            if (failure.RepairedAt < loss.At)
                simulation.EventQueue.After(repairTime, () => Apply(NodeAction.Repair, "repair", node));
        }
        simulation.RunUntil(loss.At, null, cancellation);
        return commands;

        void Apply(NodeAction action, string verb, NodeId node)
        {
            commands.Add((simulation.Now, $"{verb} {node}"));
            simulation.Tell(node, Assertion.NotNull(new NodeFault(action, [node]).Message));
        }
    }

    private static NodeId VictimOf(Failure failure, Simulation simulation)
    {
        var state = simulation.State;
        if (failure.HeldPlace && state.IsHeld(failure.Place))
            return state.Places[failure.Place].Holder;
        return failure.Place != Failure.NoPlace && state.Places[failure.Place].Recovery?.Spares is [var installer, ..]
            ? installer
            : state.FreeSpares.LastOrDefault(NodeId.None);
    }

    private bool EndsInSameWay(string text, LossWay way)
    {
        var written = Scenario.Parse(text);
        using var cluster = Begin(written);
        var state = cluster.Simulation.State;
        cluster.Simulation.RunUntil(written.Duration, () => state.Collapse is not null, cancellation);
        return state.Collapse?.Cause == way.Cause && LossRecord.SparesRanOut(state) == way.SparesRanOut;
    }

    private VirtualCluster Begin(Scenario played)
    {
        var cluster = new VirtualCluster(played, Direct, LocalFiles.None);
        new ScenarioRun(cluster, RunInput.Samples(played), cancellation).Begin();
        return cluster;
    }
}
