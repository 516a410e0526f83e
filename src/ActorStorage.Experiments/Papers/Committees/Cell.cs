using Akka.Configuration;

namespace ActorStorage.Experiments.Papers.Committees;

/// <summary>One of the 81 experiments of Table 3.</summary>
internal readonly record struct Cell(int Active, int Spares, int LifetimeHours, int RepairHours)
{
    public static Cell Read(Config cell) =>
        new(cell.GetInt("active"), cell.GetInt("spares"), cell.GetInt("lifetime-hours"), cell.GetInt("repair-hours"));

    /// <summary>The mean time to failure of each cell in years, in the table's order.</summary>
    public static OrderedDictionary<Cell, double> ReadPublished(Config inputs)
    {
        var table = inputs.GetConfig("table-3");
        var cells =
            from active in table.GetIntList("active")
            from spares in table.GetIntList("spares")
            from lifetime in table.GetIntList("lifetime-hours")
            from repair in table.GetIntList("repair-hours")
            select new Cell(active, spares, lifetime, repair);
        return new(cells.Zip(table.GetDoubleList("mttf-years"), KeyValuePair.Create));
    }

    public override string ToString() =>
        $"{Active} active, {Spares} spare, lifetime {LifetimeHours} h, repair {RepairHours} h";
}
