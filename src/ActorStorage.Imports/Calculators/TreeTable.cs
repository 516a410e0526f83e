using ActorStorage.Emulation.Input;
using ActorStorage.Imports.Tables;
using ActorStorage.Reliability.Loss;

namespace ActorStorage.Imports.Calculators;

/// <summary>Reads racks and nodes from rows whose paths say what lies inside what.</summary>
internal sealed class TreeTable
{
    private const int MostNodes = 10_000;
    private const int MostLevels = 16;

    private static readonly Column Part = new("part", "path", "name"),
        P = new("p", "probability");
    private static readonly Column Count = new("count"),
        Needed = new("needed");

    private readonly ILookup<string, TableRow> _rowsInside;
    private long _nodes;

    private TreeTable(Table table)
    {
        HashSet<string> paths = [];
        foreach (var row in table.Rows)
        {
            if (StepsOf(row) is { Length: 0 or > MostLevels })
                throw row.Error(Part, $"a path needs from 1 to {MostLevels} names");
            if (!paths.Add(PathOf(row)))
                throw row.Error(Part, $"{UserText.Quote(row.Text(Part))} is listed twice");
        }
        var orphan = table.Rows.FirstOrDefault(row => ParentOf(row) != "" && !paths.Contains(ParentOf(row)));
        if (orphan is not null)
            throw orphan.Error(Part, $"{UserText.Quote(ParentOf(orphan))} has no row of its own");
        _rowsInside = table.Rows.ToLookup(ParentOf);
    }

    public static List<FailureDomain> Read(string path, TableOptions options)
    {
        var table = Table.Read(path, [Part, P, Count, Needed], options);
        table.Require(Part);
        table.Require(P);
        return new TreeTable(table).Inside("", copies: 1);
    }

    // The domains directly inside a path. The whole tree holds so many copies of that path.
    private List<FailureDomain> Inside(string path, long copies) =>
        [.. _rowsInside[path].SelectMany(row => DomainsOf(row, copies))];

    private IEnumerable<FailureDomain> DomainsOf(TableRow row, long copies)
    {
        var count = (int)(row.OptionalNumber(Count, AllowedRange.Whole(1, MostNodes)) ?? 1);
        var isNode = !_rowsInside.Contains(PathOf(row));
        if (isNode)
            _nodes += copies * count;
        if (Math.Max(_nodes, copies * count) > MostNodes)
            throw row.Error(Count, $"the tree is past the limit of {MostNodes:N0} nodes");
        var domain = new FailureDomain(row.Number(P, AllowedRange.Probability), Inside(PathOf(row), copies * count));
        var needed = (int?)row.OptionalNumber(Needed, AllowedRange.Whole(1, domain.Dispersals));
        return Enumerable.Repeat(domain with { Needed = needed }, count);
    }

    private static string[] StepsOf(TableRow row) =>
        row.Text(Part)
            .ToLowerInvariant()
            .Split(['/', '\\'], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    private static string PathOf(TableRow row) => string.Join('/', StepsOf(row));

    private static string ParentOf(TableRow row) => string.Join('/', StepsOf(row)[..^1]);
}
