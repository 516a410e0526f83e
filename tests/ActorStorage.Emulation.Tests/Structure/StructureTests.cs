using System.Reflection;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using PublicApiGenerator;

namespace ActorStorage.Emulation.Tests.Structure;

public partial class StructureTests
{
    private const string Here = "tests/ActorStorage.Emulation.Tests";

    private static readonly Dictionary<string, XDocument> Projects = Directory.GetDirectories(Repository.PathOf("src"))
        .SelectMany(folder => Directory.GetFiles(folder, "*.csproj")).ToDictionary(ShortName, XDocument.Load);

    private static readonly Dictionary<string, string[]> MayUse = new()
    {
        ["Coding"] = [],
        ["Reliability"] = [],
        ["Protocol"] = ["Coding"],
        ["Emulation"] = ["Coding", "Reliability", "Protocol"],
        ["Imports"] = ["Emulation"],
        ["Experiments"] = ["Emulation"],
        ["Cluster"] = ["Emulation"],
        ["Testing"] = ["Emulation"],
        ["Cli"] = ["Imports", "Experiments", "Cluster"],
    };

    public static TheoryData<string> PackedLibraries =>
        [.. Projects.Keys.Where(name => Says(Projects[name], "IsPackable") && !Says(Projects[name], "PackAsTool"))];

    [Theory]
    [MemberData(nameof(PackedLibraries))]
    public void The_PublicApi_is_the_approved_one(string library)
    {
        var api = Assembly.Load($"ActorStorage.{library}")
            .GeneratePublicApi(new ApiGeneratorOptions { IncludeAssemblyAttributes = false });

        Approved.Check($"{Here}/Structure/PublicApi/{library}.txt", api.TrimEnd() + "\n");
    }

    [Fact]
    public void Project_references_point_one_way()
    {
        Assert.Equal(MayUse.Keys.Order(), Projects.Keys.Order());
        Assert.All(Projects, project => Assert.Empty(project.Value.Descendants("ProjectReference")
            .Select(used => ShortName(used.Attribute("Include").Value)).Except(MayUse[project.Key])));
    }

    [Fact]
    public void The_protocol_has_no_Akka_clock_thread_chance_or_files_of_its_own()
    {
        var sources = Directory.GetFiles(Repository.PathOf("src/ActorStorage.Protocol"), "*.cs", SearchOption.AllDirectories)
            .Where(path => !path.Split(Path.DirectorySeparatorChar).Contains("obj")).ToList();

        Assert.NotEmpty(sources);
        Assert.Empty(Projects["Protocol"].Descendants("PackageReference"));
        Assert.DoesNotContain(
            sources.SelectMany(File.ReadLines), line => !line.TrimStart().StartsWith('/') && OutsideWorld().IsMatch(line));
    }

    [Fact]
    public void The_testing_page_shows_exactly_the_examples_that_are_compiled_and_run()
    {
        var page = File.ReadAllText(Repository.PathOf("docs/testing.md")).ReplaceLineEndings("\n");
        var examples = Directory.GetFiles(Repository.PathOf($"{Here}/Examples")).Order(StringComparer.Ordinal)
            .Select(path => File.ReadAllText(path).ReplaceLineEndings("\n"));

        // The page may break a file anywhere, to explain the next part.
        var shown = page.Split("```csharp\n").Skip(1).Select(block => block.Split("```")[0]);

        Assert.Equal(Lines(examples), Lines(shown));

        static string[] Lines(IEnumerable<string> texts) =>
            string.Concat(texts).Split('\n', StringSplitOptions.RemoveEmptyEntries);
    }

    private static string ShortName(string projectPath) => projectPath.Split('.')[^2];

    private static bool Says(XDocument project, string property) =>
        project.Descendants(property).Any(value => value.Value == "true");

    [GeneratedRegex(@"\b(Akka|DateTime(Offset)?|Stopwatch|Environment|Thread|Task|Guid|" +
        @"Console|Directory|FileStream|new Random|Random\.Shared)\b")]
    private static partial Regex OutsideWorld();
}
