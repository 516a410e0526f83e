using System.IO.Compression;
using System.Text;
using ActorStorage.Emulation.Input;
using ActorStorage.Imports.Fleets;
using ActorStorage.Imports.Tables;

namespace ActorStorage.Imports.Tests.Fleets;

/// <summary>Writes records into a scratch folder, and reads them as <c>fit</c> does.</summary>
internal sealed class FleetFolder : IDisposable
{
    public FleetFolder() => Options = new FleetOptions(new TableOptions(null, Warnings.Add));

    public TempFolder Files { get; } = new();

    public List<string> Warnings { get; } = [];

    public FleetOptions Options { get; set; }

    public Fleet Read(params string[] names) => Fleet.Read([.. names.Select(name => Files[name])], Options);

    public List<FittedGroup> Fit(params string[] names) =>
        [.. Read(names).Groups.Select(group => FittedGroup.Of(group, confidence: 0.95))];

    public Fleet ReadText(string table) => Read(Files.Write("table.csv", table));

    public void AssertRefused(string table, string message) =>
        Assert.Contains(message, Assert.Throws<BadInputException>(() => ReadText(table)).Message);

    public string Zip(string name, params (string Name, string Text)[] entries)
    {
        using var zip = ZipFile.Open(Files[name], ZipArchiveMode.Create);
        foreach (var (entry, text) in entries)
        {
            using var bytes = zip.CreateEntry(entry, CompressionLevel.NoCompression).Open();
            bytes.Write(Encoding.UTF8.GetBytes(text));
        }
        return name;
    }

    public void Dispose() => Files.Dispose();

    /// <summary>The drive-days, the failures, and the mean age in days of the drive-days that have one.</summary>
    public static (double Days, double Failures, double MeanAge) Summary(Fleet fleet)
    {
        var group = Assert.Single(fleet.Groups);
        var meanAge = group.ByAge.ExpectedFailures(age => age * age / 2) / group.ByAge.Exposure;
        return (Math.Round(group.Exposure * 365, 6), group.Failures, Math.Round(meanAge * 365, 6));
    }
}
