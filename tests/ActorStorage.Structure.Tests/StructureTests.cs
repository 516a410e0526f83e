using System.Reflection;
using System.Text.Json;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using PublicApiGenerator;

namespace ActorStorage.Structure.Tests;

public partial class StructureTests
{
    private static readonly Dictionary<string, XDocument> Projects = Directory
        .GetDirectories(Repository.PathOf("src"))
        .SelectMany(folder => Directory.GetFiles(folder, "*.csproj"))
        .ToDictionary(ShortName, XDocument.Load);

    private static readonly Dictionary<string, string[]> MayUse = new()
    {
        ["Coding"] = [],
        ["Reliability"] = [],
        ["Protocol"] = ["Coding"],
        ["Emulation"] = ["Coding", "Reliability", "Protocol"],
        ["Journal"] = ["Emulation"],
        ["S3"] = ["Emulation"],
        ["Imports"] = ["Emulation"],
        ["Experiments"] = ["Emulation"],
        ["Cluster"] = ["Journal", "S3"],
        ["Testing"] = ["Emulation"],
        ["Cli"] = ["Imports", "Experiments", "Cluster"],
    };

    // What each project names itself. It also gets those of the projects that it uses.
    private static readonly Dictionary<string, string[]> Packages = new()
    {
        ["Coding"] = ["System.IO.Hashing"],
        ["Reliability"] = ["MathNet.Numerics", "System.Numerics.Tensors"],
        ["Protocol"] = [],
        ["Emulation"] = ["Akka", "Fastenshtein", "Serilog"],
        ["Journal"] =
        [
            "Akka.Persistence",
            "Akka.Persistence.Query",
            "Akka.Persistence.Sql",
            "Microsoft.Data.Sqlite",
            "Npgsql",
        ],
        ["S3"] = ["Microsoft.AspNetCore.App"],
        ["Imports"] = ["CsvHelper"],
        ["Experiments"] = ["ScottPlot"],
        ["Cluster"] = ["Akka.Cluster.Tools", "MessagePack", "Microsoft.AspNetCore.App"],
        ["Testing"] = ["Akka.TestKit.Xunit2", "xunit"],
        ["Cli"] = ["PrettyPrompt", "Serilog.Sinks.Console", "Spectre.Console", "System.CommandLine"],
    };

    public static TheoryData<string> PackedLibraries =>
        [.. Projects.Keys.Where(name => Says(Projects[name], "IsPackable") && !Says(Projects[name], "PackAsTool"))];

    [Theory]
    [MemberData(nameof(PackedLibraries))]
    public void The_PublicApi_is_the_approved_one(string library)
    {
        var api = Assembly
            .Load($"ActorStorage.{library}")
            .GeneratePublicApi(new ApiGeneratorOptions { IncludeAssemblyAttributes = false });

        Approved.Check($"tests/ActorStorage.Structure.Tests/PublicApi/{library}.txt", api.TrimEnd() + "\n");
    }

    [Fact]
    public void Project_references_point_one_way()
    {
        Assert.Equal(MayUse.Keys.Order(), Projects.Keys.Order());
        Assert.All(Projects, project =>
            Assert.Empty(
                project
                    .Value.Descendants("ProjectReference")
                    .Select(used => ShortName(used.Attribute("Include").Value))
                    .Except(MayUse[project.Key])
            )
        );
    }

    [Fact]
    public void Each_project_names_only_its_own_packages() => Assert.All(Projects, project =>
        {
            var named = project
                .Value.Descendants()
                .Where(item => item.Name.LocalName is "PackageReference" or "FrameworkReference");
            Assert.Equal(Packages[project.Key].Order(), named.Select(item => item.Attribute("Include").Value).Order());
        });

    [Fact]
    public void The_TestKit_package_brings_no_database()
    {
        // NuGet's own list, which has the packages that come with other packages too.
        static List<string> Restored(string project) =>
            [
                .. JsonElement
                    .Parse(File.ReadAllText(Repository.PathOf($"src/ActorStorage.{project}/obj/project.assets.json")))
                    .GetProperty("libraries")
                    .EnumerateObject()
                    .Select(library => library.Name),
            ];
        static bool IsDatabase(string package) =>
            Regex.IsMatch(package, "sqlite|npgsql|persistence|linq2db", RegexOptions.IgnoreCase);

        Assert.Contains(Restored("Journal"), IsDatabase);
        Assert.DoesNotContain(Restored("Testing"), IsDatabase);
    }

    [Fact]
    public void The_folders_of_the_tests_mirror_those_of_the_source() => Assert.All(Projects.Keys, project =>
        {
            var tests = Repository.PathOf($"tests/ActorStorage.{project}.Tests");
            var folders = SourcesIn(tests)
                .Select(path => Path.GetRelativePath(tests, Path.GetDirectoryName(path)))
                .Distinct();

            // These hold the manual's examples, the tool's tests in a browser, and the exact answers that estimates are
            // held against.
            Assert.All(folders.Except(["Examples", "Dashboard", Path.Combine("Estimation", "Oracles")]), folder =>
                Assert.True(Directory.Exists(Repository.PathOf($"src/ActorStorage.{project}/{folder}")), folder)
            );
        });

    // The formatter does not enforce the length that .editorconfig states.
    [Fact]
    public void No_line_of_code_is_longer_than_120_columns() =>
        Assert.Empty(
            from path in SourcesIn("src").Concat(SourcesIn("tests"))
            from line in File.ReadLines(path).Index()
            where line.Item.Length > 120
            select $"{path}:{line.Index + 1}"
        );

    [Fact]
    public void The_protocol_has_no_Akka_clock_thread_chance_or_files_of_its_own()
    {
        var sources = SourcesIn("src/ActorStorage.Protocol");

        Assert.NotEmpty(sources);
        Assert.Empty(Projects["Protocol"].Descendants("PackageReference"));
        Assert.DoesNotContain(sources.SelectMany(File.ReadLines), line =>
            !line.TrimStart().StartsWith('/') && OutsideWorld().IsMatch(line)
        );
    }

    [Fact]
    public void The_testing_page_shows_exactly_the_examples_that_are_compiled_and_run()
    {
        var page = File.ReadAllText(Repository.PathOf("docs/testing.md")).ReplaceLineEndings("\n");
        var examples = Directory
            .GetFiles(Repository.PathOf("tests/ActorStorage.Testing.Tests/Examples"))
            .Order(StringComparer.Ordinal)
            .Select(path => File.ReadAllText(path).ReplaceLineEndings("\n"));

        // The page may break a file anywhere, to explain the next part.
        var shown = page.Split("```csharp\n").Skip(1).Select(block => block.Split("```")[0]);

        Assert.Equal(Lines(examples), Lines(shown));

        static string[] Lines(IEnumerable<string> texts) =>
            string.Concat(texts).Split('\n', StringSplitOptions.RemoveEmptyEntries);
    }

    private static List<string> SourcesIn(string folder) =>
        [
            .. Directory
                .GetFiles(Repository.PathOf(folder), "*.cs", SearchOption.AllDirectories)
                .Where(path => !path.Split(Path.DirectorySeparatorChar).Contains("obj")),
        ];

    private static string ShortName(string projectPath) => projectPath.Split('.')[^2];

    private static bool Says(XDocument project, string property) =>
        project.Descendants(property).Any(value => value.Value == "true");

    [GeneratedRegex(
        @"\b(Akka|DateTime(Offset)?|Stopwatch|Environment|Thread|Task|Guid|"
            + @"Console|Directory|FileStream|new Random|Random\.Shared)\b"
    )]
    private static partial Regex OutsideWorld();
}
