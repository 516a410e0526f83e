using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.Placement;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Testing;

/// <summary>Your own parts of the protocol. Whatever is left unset follows the scenario.</summary>
public sealed class Rules
{
    /// <summary>Replaces <c>cluster.scheme</c>.</summary>
    public IPlacementScheme? Placement { get; init; }

    public ICoordinatorChoice? CoordinatorChoice { get; init; }

    public ISpareChoice? SpareChoice { get; init; }

    /// <summary>Replaces <c>failures.model</c>, for every node.</summary>
    public ILifetimeModel? Lifetime { get; init; }

    internal (Scenario Scenario, ProtocolSettings Settings) ApplyTo(string hocon)
    {
        var scenario = Parse(hocon);
        var settings = scenario.Protocol;
        return (
            scenario,
            settings with
            {
                Layout = Placement is null ? settings.Layout : CheckedLayout(Placement, settings),
                CoordinatorChoice = CoordinatorChoice ?? settings.CoordinatorChoice,
                SpareChoice = SpareChoice ?? settings.SpareChoice,
                UsualNode = WithLifetime(settings.UsualNode),
                SpecialNodes = settings.SpecialNodes.ToDictionary(node => node.Key, node => WithLifetime(node.Value)),
            }
        );
    }

    // A layout checks each committee when it is first used, which would be in the middle of some test.
    private static Layout CheckedLayout(IPlacementScheme scheme, ProtocolSettings settings)
    {
        var layout = new Layout(scheme, settings.Active, settings.Dispersals);
        for (var committee = 0; committee < layout.Committees; committee++)
            layout.Members(committee);
        return layout;
    }

    private NodeProfile WithLifetime(NodeProfile profile) => profile with { Lifetime = Lifetime ?? profile.Lifetime };

    private Scenario Parse(string hocon)
    {
        try
        {
            // The random scheme fits every cluster, so the limits of a scheme that is replaced anyway do not apply.
            return Scenario.Parse(hocon, "the scenario", Placement is null ? [] : ["cluster.scheme = random"]);
        }
        catch (BadInputException bad)
        {
            throw new ArgumentException(bad.Message, bad);
        }
    }
}
