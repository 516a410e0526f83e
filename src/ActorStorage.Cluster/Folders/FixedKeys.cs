using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Scenarios;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Cluster.Folders;

/// <summary>
/// The keys of a scenario by which the journal and the disks are read, and which therefore cannot change.
/// </summary>
internal static class FixedKeys
{
    /// <exception cref="BadInputException">It names the first key that differs.</exception>
    public static void Check(Scenario stored, Scenario wanted, string folder)
    {
        if (FirstChange(stored.Protocol, wanted.Protocol, stored, wanted) is not { } key)
            return;
        var values =
            stored.ValueOf(key) == wanted.ValueOf(key) ? "" : $" from {stored.ValueOf(key)} to {wanted.ValueOf(key)}";
        throw new BadInputException(
            $"{key} cannot change{values}: the cluster in {folder} would misread what it has stored. "
                + "Leave the scenario out to carry on, or choose another --state for a new cluster."
        );
    }

    private static string? FirstChange(ProtocolSettings was, ProtocolSettings now, Scenario stored, Scenario wanted)
    {
        var actives = Enumerable.Range(1, was.Active).Select(number => new NodeId(number));
        (string Key, Func<bool> IsKept)[] rules =
        [
            ("cluster.active", () => was.Active == now.Active),
            ("cluster.spares", () => was.Spares == now.Spares),
            ("cluster.dispersals", () => was.Dispersals == now.Dispersals),
            ("cluster.needed", () => was.Needed == now.Needed),
            ("cluster.piece-size", () => was.PieceBytes == now.PieceBytes),
            ("cluster.racks", () => was.Racks == now.Racks),
            ("cluster.scheme", () => SameText("cluster.scheme")),
            ("cluster.committees", () => was.Layout.Committees == now.Layout.Committees),
            ("run.seed", () => was.Seed == now.Seed),
            ("cluster.capacity", () =>
                actives.All(node => was.ProfileOf(node).Capacity == now.ProfileOf(node).Capacity)
            ),
            ("cluster.fill", () => actives.All(node => was.ProfileOf(node).Fill == now.ProfileOf(node).Fill)),
        ];
        return rules.FirstOrDefault(rule => !rule.IsKept()).Key;

        bool SameText(string key) =>
            string.Equals(stored.ValueOf(key), wanted.ValueOf(key), StringComparison.OrdinalIgnoreCase);
    }
}
