using ActorStorage.Coding;
using ActorStorage.Emulation.Input;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Placement;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Emulation.Scenarios;

/// <summary>The meaning and the rules of the cluster, recovery and migration keys.</summary>
internal static class ProtocolKeys
{
    private const int LargestPiece = 4 << 20;
    private const int LargestStripe = 32 << 20;

    private enum Scheme
    {
        AllKOfV,
        Groups,
        Random,
    }

    private enum Switch
    {
        False,
        True,
        Off,
        On,
        No,
        Yes,
    }

    public static ProtocolSettings Read(SettingTable table)
    {
        var active = table.Count("cluster.active", 1, ProtocolSettings.MostNodes);
        var spares = table.Count("cluster.spares", 0, ProtocolSettings.MostNodes - active);
        var dispersals = table.Count("cluster.dispersals", 1, Ida.MaxDispersals);
        var needed = table.Count("cluster.needed", 1, Ida.MaxDispersals);
        AtMost(table, "cluster.needed", needed, "cluster.dispersals", dispersals);
        AtMost(table, "cluster.dispersals", dispersals, "cluster.active", active);
        var racks = table.Count("cluster.racks", 1, active + spares);
        var seed = unchecked((ulong)table["run.seed"].Parse(Quantities.ParseInteger));
        var pieceBytes = table["cluster.piece-size"]
            .Parse(Quantities.ParseSize, size => size is >= 16 and <= LargestPiece, "from 16B to 4MiB");
        return new ProtocolSettings
        {
            Layout = new Layout(ReadScheme(table, active, dispersals, racks, seed), active, dispersals),
            Ida = new Ida(dispersals, needed),
            Spares = spares,
            Racks = racks,
            PieceBytes = (int)Math.Min(pieceBytes, LargestStripe / dispersals),
            UsualNode = DiskKeys.Usual(table),
            SpecialNodes = DiskKeys.Special(table, active + spares),
            RepairTime = table["failures.repair-time"].Parse(TimeOrNever),
            Recovery = ReadRecovery(table),
            Timeout = table["network.timeout"]
                .Parse(
                    Quantities.ParseDuration,
                    time => time > Duration.Zero && time <= Duration.FromDays(1),
                    "from 1ms to 1d"
                ),
            ScrubPeriod = table["cluster.scrub-period"]
                .Parse(TimeOrNever, period => period > Duration.Zero, "at least 1ms, or never"),
            Migration = ReadMigration(table),
            Seed = seed,
            NodesCrashByThemselves = IsOn(table, "run.random-crashes"),
        };
    }

    private static Duration TimeOrNever(string text) =>
        text.Equals("never", StringComparison.OrdinalIgnoreCase) ? Duration.Never : Quantities.ParseDuration(text);

    // Blames whichever of the two the user wrote.
    private static void AtMost(SettingTable table, string smallKey, int small, string largeKey, int large)
    {
        if (small > large)
        {
            throw ReferenceEquals(table[smallKey], SettingTable.Defaults[smallKey])
                ? table[largeKey].Error($"must be at least {smallKey} ({small}), not {large}")
                : table[smallKey].Error($"must be at most {largeKey} ({large}), not {small}");
        }
    }

    private static IPlacementScheme ReadScheme(SettingTable table, int active, int dispersals, int racks, ulong seed)
    {
        var scheme = table.Choice<Scheme>("cluster.scheme");
        var committees = table.Find("cluster.committees") is null
            ? active
            : table.Count("cluster.committees", 1, Layout.MostCommittees);
        return scheme switch
        {
            Scheme.Random => new RandomCommittees(
                active,
                dispersals,
                committees,
                racks,
                SeededRandom.Stream(seed, owner: 0)
            ),
            Scheme.Groups when active % dispersals == 0 => new Groups(active, dispersals),
            Scheme.Groups => throw table["cluster.scheme"]
                .Error(
                    $"groups needs cluster.active ({active}) to be a multiple of cluster.dispersals ({dispersals})"
                ),
            _ when AllKOfV.Choose(active, dispersals) <= Layout.MostCommittees => new AllKOfV(active, dispersals),
            _ => throw table["cluster.active"]
                .Error(
                    $"of {active} gives all-k-of-v {AllKOfV.Choose(active, dispersals):G6} committees, "
                        + $"past the limit of {Layout.MostCommittees:N0}: set cluster.scheme to groups or random"
                ),
        };
    }

    private static RecoverySettings ReadRecovery(SettingTable table)
    {
        return new RecoverySettings(
            Phase("rebuild"),
            Phase("install"),
            table.Choice<TimeDistribution>("recovery.distribution"),
            table.Choice<RateSharing>("recovery.sharing"),
            table.Choice<HandOver>("recovery.hand-over"),
            table.Choice<NoSparePolicy>("recovery.on-no-spare"),
            table.Choice<ClientPolicy>("recovery.clients"),
            table.Choice<LossPolicy>("recovery.on-loss")
        );

        PhaseTime Phase(string name) =>
            new(
                table.Find($"recovery.{name}-time")?.Parse(Quantities.ParseDuration),
                Rate(table[$"recovery.{name}-rate"])
            );
    }

    private static MigrationSettings? ReadMigration(SettingTable table)
    {
        var migration = new MigrationSettings(Rate(table["migration.rate"]), table.PositiveTime("migration.period"));
        return IsOn(table, "migration.enabled") ? migration : null;
    }

    private static bool IsOn(SettingTable table, string key) =>
        table.Choice<Switch>(key) is Switch.True or Switch.On or Switch.Yes;

    private static long Rate(Setting setting) => setting.Parse(Quantities.ParseRate, rate => rate > 0, "at least 1B/s");
}
