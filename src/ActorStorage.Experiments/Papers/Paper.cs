using ActorStorage.Emulation.Input;
using ActorStorage.Experiments.Papers.Committees;
using ActorStorage.Experiments.Reports;
using ActorStorage.Protocol;
using Akka.Configuration;

namespace ActorStorage.Experiments.Papers;

/// <summary>Recomputes one paper's tables and figures, and sets them beside what it printed.</summary>
internal abstract class Paper(string name)
{
    public static IReadOnlyList<Paper> All { get; } = [new CommitteesPaper(), new WearPaper(), new ThresholdPaper()];

    public string Name => name;

    public virtual string Provenance => $"Its inputs are built in, from hocon/papers/{name}.conf.";

    /// <param name="progress">Takes the share of the work that is done.</param>
    public abstract HtmlReport Reproduce(Action<double> progress, CancellationToken cancellation);

    /// <summary>The paper's inputs and published figures: hocon/papers/NAME.conf, as built into the tool.</summary>
    public Config ReadInputs()
    {
        var resource = typeof(TextFile).Assembly.GetManifestResourceStream($"hocon/papers/{name}.conf");
        using var text = new StreamReader(Assertion.NotNull(resource));
        return ConfigurationFactory.ParseString(text.ReadToEnd());
    }
}
