using System.Text.RegularExpressions;

namespace ActorStorage.Structure.Tests;

public class DocLinkTests
{
    [Fact]
    public void Every_link_between_the_docs_leads_to_a_file_and_a_heading()
    {
        var pages = Directory.GetFiles(Repository.PathOf("docs"), "*.md").Append(Repository.PathOf("README.md"));
        var links = pages
            .SelectMany(page =>
                Regex
                    .Matches(File.ReadAllText(page), @"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)")
                    .Select(link => (Page: page, Target: link.Groups[1].Value, Anchor: link.Groups[2].Value))
            )
            .ToList();

        Assert.NotEmpty(links);
        Assert.All(links, link =>
        {
            var path = link.Target is "" ? link.Page : Path.Combine(Path.GetDirectoryName(link.Page), link.Target);
            Assert.True(Path.Exists(path));
            Assert.True(
                link.Anchor is ""
                    || File.ReadLines(path).Any(line => line is ['#', ..] && AnchorOf(line) == link.Anchor)
            );
        });

        static string AnchorOf(string heading) =>
            Regex.Replace(heading.ToLowerInvariant(), @"[^\w -]", "").Trim().Replace(' ', '-');
    }
}
