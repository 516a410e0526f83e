using ActorStorage.Emulation.Input;
using ActorStorage.Imports.Tables;
using ActorStorage.Reliability.Wear;

namespace ActorStorage.Imports.Calculators;

/// <summary>Reads the nodes and the links of a wear system.</summary>
internal static class WearTables
{
    private const int MostNodes = 100_000;

    private static readonly Column Name = new("name", "node", "id"),
        P0 = new("p0"),
        Q0 = new("q0", "fill");
    private static readonly Column K = new("k", "wear_rate"),
        Warranty = new("warranty");
    private static readonly Column M = new("m"),
        A = new("A"),
        S = new("s");
    private static readonly Column Capacity = new("capacity", "V"),
        Speed = new("w0", "speed");
    private static readonly Column From = new("from", "i", "source"),
        To = new("to", "j", "target"),
        Weight = new("l", "weight");

    private static readonly AllowedRange BelowOne = new("at least 0 and below 1", m => m is >= 0 and < 1);
    private static readonly AllowedRange AboveZero = new("above 0", a => a > 0);

    public static (List<string> Names, List<WearNode> Nodes) ReadNodes(string path, TableOptions options)
    {
        var table = Table.Read(path, [P0, Q0, K, M, A, S, Name, Warranty, Capacity, Speed], options);
        foreach (var column in (Column[])[P0, Q0, table.Has(Warranty) ? Warranty : K, M, A, S])
            table.Require(column);
        if (table.Rows.Count > MostNodes)
            throw new BadInputException($"{path} is past the limit of {MostNodes:N0} nodes");
        List<string> names =
        [
            .. table.Rows.Select((row, index) => row.Text(Name) == "" ? $"{index + 1}" : row.Text(Name)),
        ];
        return (names, [.. table.Rows.Select(row => NodeOf(row, table))]);
    }

    public static List<WearLink> ReadLinks(string path, IReadOnlyList<string> names, TableOptions options)
    {
        var table = Table.Read(path, [From, To, Weight], options);
        table.Require(From);
        table.Require(To);
        var indexes = names.Index().ToLookup(node => node.Item, node => node.Index, StringComparer.OrdinalIgnoreCase);
        Dictionary<(int A, int B), double> weights = [];
        foreach (var row in table.Rows)
        {
            var a = NodeIn(row, From);
            var b = NodeIn(row, To);
            var weight = table.Has(Weight) ? row.Number(Weight, AllowedRange.NotNegative) : 1;
            var pair = (Math.Min(a, b), Math.Max(a, b));
            if (!weights.TryAdd(pair, weight) && weights[pair] != weight)
                throw row.Error(
                    Weight,
                    $"this pair already has the weight {weights[pair]}, and a link is the same both ways"
                );
        }
        return [.. weights.Select(link => new WearLink(link.Key.A, link.Key.B, link.Value))];

        int NodeIn(TableRow row, Column column) =>
            indexes[row.Text(column)].ToList() switch
            {
                [var index] => index,
                [] => throw row.Error(
                    column,
                    $"there is no node {UserText.Quote(row.Text(column))}; the first is {UserText.Quote(names[0])}"
                ),
                _ => throw row.Error(column, $"more than one node is named {UserText.Quote(row.Text(column))}"),
            };
    }

    private static WearNode NodeOf(TableRow row, Table table) =>
        new(
            CurveOf(row),
            row.Number(Q0, AllowedRange.Probability),
            new SlowDownCurve(
                row.Number(M, BelowOne),
                row.Number(A, AboveZero),
                row.Number(S, AllowedRange.NotNegative)
            ),
            table.Has(Capacity) ? row.Number(Capacity, AllowedRange.Positive) : 1,
            table.Has(Speed) ? row.Number(Speed, AllowedRange.Positive) : 1
        );

    private static WearCurve CurveOf(TableRow row)
    {
        var p0 = row.Number(P0, AllowedRange.Probability);
        if (row.Text(K) != "" || row.Text(Warranty) == "")
            return new WearCurve(p0, row.Number(K, AllowedRange.NotNegative));
        return p0 is > 0 and < 0.5
            ? WearCurve.FromWarranty(p0, row.Number(Warranty, AllowedRange.Positive))
            : throw row.Error(P0, "a warranty ends where p reaches 0.5, so p0 must be above 0 and below 0.5");
    }
}
