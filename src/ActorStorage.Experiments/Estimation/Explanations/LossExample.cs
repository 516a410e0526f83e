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
        var calm = facts.Scenario.With([
            "run.random-crashes=false",
            "failures.repair-time=never",
            "recovery.distribution=fixed",
            $"run.duration={Hours(Math.Ceiling(end.Hours))}",
            .. timing,
        ]);
        var faults = scenario
            .Faults.Where(fault => fault.At <= loss.At)
            .Select(fault => (fault.At, fault.Command.Line))
            .Concat(Commands(calm, loss))
            .OrderBy(fault => fault.At)
            .Select(fault => $"  {{ at = {Hours(fault.At.Hours)}, do = {Quoted(fault.Line)} }}\n");
        var settings = calm.Stated.Where(setting => setting.Key != "faults").Select(setting => setting.Line + "\n");
        return $"{string.Concat(settings)}faults = [\n{string.Concat(faults)}]\n";
    }

    // Without the failures that were over by the loss, other nodes hold the places. So each failure is played by its
    // role.
    private List<(Duration At, string Line)> Commands(Scenario calm, LossRecord loss)
    {
        using var cluster = Begin(calm);
        var simulation = cluster.Simulation;
        var commands = new List<(Duration, string)>();
        foreach (var failure in loss.Failures)
        {
            simulation.RunUntil(Rounded(failure.At), null, cancellation);
            if ((failure.ByChance ? VictimOf(failure, simulation) : failure.Node) is not { IsStorage: true } node)
                continue;
            if (failure.ByChance)
                Give(NodeAction.Crash, "crash", node);
            var repairTime = Rounded(failure.RepairedAt) - simulation.Now;
            if (failure.RepairedAt < loss.At)
                simulation.EventQueue.After(repairTime, () => Give(NodeAction.Repair, "repair", node));
        }
        simulation.RunUntil(loss.At, null, cancellation);
        return commands;

        void Give(NodeAction action, string verb, NodeId node)
        {
            commands.Add((simulation.Now, $"{verb} {node}"));
            simulation.Tell(node, new NodeFault(action, [node]).Message!);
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
